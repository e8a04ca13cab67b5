import { expect, test } from 'vitest';
import { evaluate, lineOf } from '../support/program.mjs';

/** The dump that `source` gives for `reason`, once it has run for a turn of the event loop. */
function dumpOf(source, reason) {
  return evaluate(`import { annotate, task, track } from 'taskscope'; ${PRELUDE} ${source}
    setImmediate(() => setImmediate(() => {
      console.log(JSON.stringify(globalThis[Symbol.for('taskscope.endpoint')].dump({ reason: '${reason}' })));
      process.exit();
    }));`);
}
const PRELUDE = `track(); const resolvers = []; const gate = () => new Promise((resolve) => resolvers.push(resolve));`;
const kindsIn = ({ findings }) => findings.map(({ kind }) => kind);

test('one cause gives one finding, with the stack at the cause first and all that are behind it', async () => {
  const source = `
    async function connect() { await gate(); } // connect
    const ready = connect();
    async function handle() { await ready; }
    async function main() { await Promise.all(Array.from({ length: 50 }, handle)); }
    main();`;
  const { findings, stacks } = await dumpOf(source, 'drained');
  const message = `main → handle → connect (app.mjs:${lineOf(source, 'connect')}), and 49 more tasks
Nothing can resolve the promise made at app.mjs:1.`;
  expect(findings).toMatchObject([{ kind: 'never-settles', message }]);
  expect(findings[0].stackIds).toHaveLength(52);
  expect(stacks.find(({ id }) => id === findings[0].stackIds[0]).frames[0].functionName).toBe('connect');
});

test('promises that were made at two places are two causes', async () => {
  const source = `(async () => { await gate(); })();\n(async () => { await new Promise(() => {}); })();`;
  expect(kindsIn(await dumpOf(source, 'drained'))).toEqual(['never-settles', 'never-settles']);
});

test.each(['request', 'timeout', 'exit'])('a promise whose resolver is held is no finding at %s', async (reason) => {
  const dump = await dumpOf('(async () => { await gate(); })();', reason);
  expect(dump).toMatchObject({ stacks: [{ leaf: { kind: 'promise' } }], findings: [] });
});

test('the loser of a finished race is listed as abandoned, and is no finding', async () => {
  const dump = await dumpOf(
    `const limit = async () => { await gate(); };
    Promise.race([limit(), gate().then(() => {}), Promise.all([limit()]), 1]);`,
    'drained',
  );
  expect(dump).toMatchObject({ stacks: [{ abandoned: true }, { abandoned: true }], findings: [] });
});

test('a pending promise that has only a rejection handler is no task', async () => {
  expect(await dumpOf('gate().catch(() => {}); Promise.all([gate()]);', 'drained')).toMatchObject({ stacks: [] });
});

test('a race of nothing is named as that', async () => {
  const { findings } = await dumpOf('(async () => { await Promise.race([]); })();', 'drained');
  expect(findings).toMatchObject([{ message: expect.stringContaining('was given nothing') }]);
});

const ring = (wait) => `
  async function first() { await null; await ${wait}; }
  async function second() { await null; await one; }
  const [one, two] = (globalThis.kept = [first(), second()]);
  (async function behind() { await one; })();`;

test.each(['two', 'Promise.all([two, gate()])', 'Promise.race([two])', 'Promise.any([two, one])'])(
  'a ring through %s is one deadlock, which lists the task behind it too',
  async (wait) => {
    const { findings, stacks } = await dumpOf(ring(wait), 'request');
    expect(findings).toMatchObject([{ kind: 'deadlock', proved: true }]);
    const listed = stacks.filter(({ id }) => findings[0].stackIds.includes(id)).flatMap(({ frames }) => frames);
    expect(listed.map(({ functionName }) => functionName).sort()).toEqual(['behind', 'first', 'second']);
  },
);

test.each(['race', 'any'])('a ring that another member of Promise.%s can free is no deadlock', async (name) => {
  expect(kindsIn(await dumpOf(ring(`Promise.${name}([two, gate()])`), 'request'))).toEqual([]);
});

test('when the loop runs dry, a ring is a deadlock and nothing more', async () => {
  expect(kindsIn(await dumpOf(ring('two'), 'drained'))).toEqual(['deadlock']);
});

test.each([
  ['{ waitsOn: [holder] }', ['deadlock']],
  ['{ waitsOn: [holder], mayEndAnyway: true }', []],
  ['{ waitsOn: [holder, gate()] }', []],
])('a wait for a lock that the task itself holds, annotated with %s, gives %j', async (meaning, kinds) => {
  const dump = await dumpOf(
    `async function nested() { await null; await annotate(gate(), () => ({ description: 'the lock', ...${meaning} })); }
    const holder = nested();`,
    'request',
  );
  expect(kindsIn(dump)).toEqual(kinds);
});

test.each([
  ['request', false],
  ['drained', true],
])('at %s, whether a ring through a holder is proved is %s', async (reason, proved) => {
  const { findings } = await dumpOf(
    `async function nested() { await null; await annotate(gate(), () => ({ description: 'the lock', waitsOn: [holder] })); }
    const holder = nested();`,
    reason,
  );
  expect(findings).toMatchObject([{ kind: 'deadlock', proved }]);
  expect(findings[0].message.includes('could still end it')).toBe(!proved);
});

test.each([
  ['timeout', 1],
  ['interrupt', 1],
  ['request', 0],
  ['signal', 0],
])('at %s, three timers from one line give %i keeps-alive', async (reason, count) => {
  const dump = await dumpOf(
    'for (const n of [1, 2, 3]) setInterval(() => {}, 60_000);\nsetTimeout(() => {}, 60_000).unref();',
    reason,
  );
  expect(dump.stacks).toHaveLength(3);
  expect(dump.findings.map(({ kind, stackIds }) => [kind, stackIds.length])).toEqual(
    Array(count).fill(['keeps-alive', 3]),
  );
});

test('timers that were not captured are one finding, however long each has left', async () => {
  const { stacks, findings } = await evaluate(`import { track } from 'taskscope';
    setImmediate(() => {
      for (let count = 1; count <= 5; count++) setTimeout(() => {}, count * 60_000);
      console.log(JSON.stringify(globalThis[Symbol.for('taskscope.endpoint')].dump({ reason: 'timeout' })));
      process.exit();
    });
    track({ mode: 'sampled', budget: 1e-9 });
    Promise.resolve('This uses up the budget.');`);
  const unplaced = new Set(stacks.filter(({ leaf }) => leaf.origin.length === 0).map(({ id }) => id));
  expect(unplaced.size).toBeGreaterThan(1);
  expect(findings.filter(({ stackIds }) => unplaced.has(stackIds[0]))).toHaveLength(1);
});

test('a job that waits for a later job of its own queue is told where that one is held', async () => {
  const source = `
    let tail = Promise.resolve();
    const enqueue = (job) => (tail = tail.then(job)); // queue
    enqueue(async function outer() { await enqueue(() => {}); });`;
  const [{ message }] = (await dumpOf(source, 'drained')).findings;
  expect(message).toContain(`It waits for a callback (app.mjs:${lineOf(source, 'queue')}) that runs only after`);
});

test('a dump at process.exit() says why it lists tasks', async () => {
  const { notes } = await dumpOf('(async () => { await gate(); })();', 'exit');
  expect(notes).toEqual([expect.stringContaining('cut short by process.exit()')]);
});

test('promises from one factory are told apart by the lines that called it', async () => {
  const source = `
    const loaded = gate(); // loaded
    const opened = gate(); // opened
    (async () => { await loaded; })();
    (async () => { await opened; })();`;
  const { findings } = await dumpOf(source, 'drained');
  expect(findings.map(({ message }) => message.split('\n')[1])).toEqual(
    ['loaded', 'opened'].map(
      (label) => `Nothing can resolve the promise made at app.mjs:1, in a call from app.mjs:${lineOf(source, label)}.`,
    ),
  );
});

test('a timer that is due says how long it was set for', async () => {
  const source = `setImmediate(() => setImmediate(() => { setTimeout(() => {}, 2); for (const end = Date.now() + 5; Date.now() < end; ); }));`;
  expect((await dumpOf(source, 'timeout')).findings).toMatchObject([{ message: 'timer of 2 ms, due now (app.mjs:1)' }]);
});
