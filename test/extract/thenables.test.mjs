import { describe, expect, test } from 'vitest';
import { CLI, lineOf, runNode, startNode, writeFiles } from '../support/program.mjs';
import { run } from './programs.mjs';

const LIBRARY = `
const [waiting, queue] = [[], []];
export class Queued {
  then(resolve) { queue.push({ resolve }); } // Queued
}
export class Reply {
  #waiters = [];
  then(resolve) { this.#waiters.push(resolve); } // Reply
}
const nested = (depth, call) => (depth === 0 ? call() : nested(depth - 1, call));
export class Query {
  async exec() { await new Promise((resolve) => waiting.push(resolve)); }
}
Query.prototype.then = function (resolve, reject) { // Query
  return nested(8, () => this.exec()).then(resolve, reject);
};
export const stub = new Proxy({}, { get: () => (...args) => waiting.push(args) }); // stub
export const replies = [new Reply()];
export const make = (Class) => new Class();
export class Shared {
  then(resolve) { waiting.push(resolve); }
}
export class Gate {
  list = [];
  promise = new Promise((resolve) => this.list.push(resolve));
  then(resolve) { return this.promise.then(resolve); }
}
globalThis.kept = [waiting, queue, replies, stub];
`;

const APP = `
  import { Gate, make, Query, Queued, replies, stub } from './library.mjs';
  class Selection {
    static waiting = [];
    where() { return this; }
    then(resolve) { Selection.waiting.push(resolve); } // Selection
  }
  const select = () => new Selection();
  const gate = new Gate();
  const calls = [];
  const connect = async () => new Proxy({}, { get: () => (...args) => calls.push(args) }); // connect
  const meant = new Proxy(new Selection(), {});
  globalThis.held = [Selection, gate, calls];
  const waits = {
    async written() { await select().where(); },
    async queued() { await make(Queued); },
    async field() { await replies[0]; },
    async started() { await make(Query); },
    async passed(client = stub) { await client; },
    async returned() { await connect(); },
    async wrapped() { await meant; },
    async native() { await gate.promise; },
  };
  for (const wait of Object.values(waits)) void wait();
  await settle();
  const named = ({ stacks }) =>
    Object.fromEntries(stacks.filter(({ frames }) => frames[0]?.functionName in waits).map(({ frames, leaf }) => [frames[0].functionName, frames[0].thenable ?? leaf.description]));
`;

const files = { 'library.mjs': LIBRARY };
const thenOf = (name) => ({ className: name, line: lineOf(LIBRARY, name) });
const WRITTEN = /^a thenable Selection that has not called back, with its then at app.mjs:\d+/;

describe('a wait on a thenable names its class and its then', () => {
  test('by the tracker and the source, and by the heap beside them', async () => {
    const [plain, deep] = await run(`track();${APP} print([named(snapshot()), named(snapshot({ deep: true }))]);`, {
      files,
    });
    expect(plain).toMatchObject({
      written: expect.stringMatching(WRITTEN),
      queued: 'a thenable that has not called back',
      started: thenOf('Query'),
      returned: expect.stringMatching(/^a Proxy that only looks like a thenable because app.mjs:\d+ answers to "then"/),
      wrapped: expect.stringMatching(/^a thenable Proxy that has not called back/),
      native: expect.stringMatching(/^promise made at/),
    });
    expect(deep.queued).toContain(
      `a thenable Queued that has not called back, with its then at library.mjs:${lineOf(LIBRARY, 'Queued')}`,
    );
    expect(deep.field).toMatchObject(thenOf('Reply'));
    expect(deep.started).toMatchObject(thenOf('Query'));
    expect(deep.passed).toContain(
      `a Proxy that only looks like a thenable because library.mjs:${lineOf(LIBRARY, 'stub')}`,
    );
    expect(JSON.stringify(deep)).not.toMatch(/seems|likely/);
  });

  test("with no tracker, as likely unless the source proves it, and never for a thenable's own promise", async () => {
    const found = await run(`${APP} print(named(snapshot({ deep: true })));`, { files });
    expect(JSON.stringify(found.written)).toMatch(/Selection/);
    expect(JSON.stringify(found.written)).not.toMatch(/seems|likely/);
    expect(found.queued).toMatch(/^what seems to be a thenable Queued/);
    expect(found.field).toMatchObject({ ...thenOf('Reply'), likely: true });
    expect(found.passed).toMatch(/^what seems to be a Proxy that only looks like a thenable/);
    expect(found.returned).toMatch(/^a Proxy that only looks like a thenable/);
    expect(found.native).not.toMatch(/thenable/);
  });
});

const CALLS = `
  const waiting = [];
  globalThis.waiting = waiting;
  class Call {
    constructor(work) { this.work = work; }
    then(resolve) { waiting.push(resolve); }
  }
  const meaning = (description) => () => ({ kind: 'rpc', description });
  const leaves = () => snapshot().stacks.flatMap(({ frames, leaf }) => (frames[0]?.functionName ? [[frames[0].functionName, leaf.description]] : []));
`;

test('annotate describes an awaited thenable, and no other, with no heap read', async () => {
  const [found, alone] = await run(`track();${CALLS}
    const call = (name) => annotate(new Call(), meaning(name));
    class Late extends Call {
      then(resolve) { annotate(this, meaning('late')); super.then(resolve); }
    }
    async function direct() { await call('direct'); }
    async function constant() { const reply = call('constant'); await reply; }
    async function returning() { return call('returned'); }
    async function late() { await new Late(); }
    async function other() { call('unawaited'); await new Call(); }
    void [direct(), constant(), returning(), late(), other()];
    await settle();
    print([Object.fromEntries(leaves()), extract(call('alone')).leaf.description]);`);
  expect(found).toEqual({
    direct: 'direct',
    constant: 'constant',
    returning: 'returned',
    late: 'late',
    other: expect.stringMatching(/^a thenable Call that/),
  });
  expect(alone).toBe('alone');
});

test.each(['track();', ''])(
  'the heap finds an awaited thenable for annotate, unwrap and describeLeaf (%s)',
  async (start) => {
    const [descriptions, unwrapped] = await run(`${start}${CALLS}
    class Job extends Call {
      [Symbol.for('taskscope.unwrap')]() { return this.work; }
    }
    async function work() {
      await never; // work
    }
    async function wait(thenable) {
      await thenable; // wait
    }
    registerGlue({ name: 'calls', describeLeaf: ({ thenable }) => thenable?.string('work') && { description: thenable.string('work') } });
    const thenables = [annotate(new Call(), meaning('a reply')), new Job(work()), new Call('a ping')];
    await settle();
    const waits = thenables.map(wait);
    await settle();
    const stacks = snapshot({ deep: true }).stacks.filter(({ frames }) => frames[0]?.functionName === 'wait');
    const job = ${start ? 'extract(waits[1])' : 'stacks.find(({ frames }) => frames.length > 1)'};
    print([stacks.map(({ leaf }) => leaf.description), outline(job)]);`);
    expect(descriptions).toEqual(expect.arrayContaining(['a reply', 'a ping']));
    expect(unwrapped.slice(0, 2)).toEqual(['wait @wait', 'work @work']);
  },
);

test.each(process.platform === 'linux' ? ['memory', 'inspector'] : ['inspector'])(
  'under attach via %s, a thenable is named, and --glue gets its Value',
  async (via) => {
    const app = `
    import { Query, make, stub } from './library.mjs';
    class Job {
      waiting = [];
      title = 'a report';
      then(resolve) { this.waiting.push(resolve); }
    }
    const jobs = [new Job()];
    async function job(given) { await given; }
    async function query() { await make(Query); }
    async function passed(client) { await client; }
    void [job(jobs[0]), query(), passed(stub)];
    setInterval(() => jobs, 60_000);
    setImmediate(() => console.log('ready'));`;
    const glue = `export default { name: 'jobs', describeLeaf: ({ thenable }) => thenable?.string('title') && { description: thenable.string('title') } };`;
    const cwd = writeFiles({ ...files, 'app.mjs': app, 'glue.mjs': glue });
    const target = startNode(['--inspect-port=0', 'app.mjs'], { cwd });
    await target.printed(/ready/);
    const { stdout } = await runNode([CLI, 'attach', String(target.child.pid), '--via', via, '--glue', 'glue.mjs'], {
      cwd,
    });
    expect(stdout).toMatch(
      /job at app.mjs:9  \(waits on what seems to be a thenable Job, with its then at app.mjs:6\)\n.*\n. a report/,
    );
    expect(stdout).toContain(`a thenable Query, with its then at library.mjs:${lineOf(LIBRARY, 'Query')}`);
    // Query.exec keeps its resolver in the list that Shared uses.
    expect(stdout).not.toContain('Shared');
    expect(stdout).toContain('a Proxy that only looks like a thenable');
  },
);
