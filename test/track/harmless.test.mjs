import { expect, test } from 'vitest';
import { evaluate, runNode, writeFiles } from '../support/program.mjs';

const PRELUDE = `import { snapshot, task, track } from 'taskscope';
const turn = () => new Promise((resolve) => setImmediate(resolve));
const print = (value) => console.log(JSON.stringify(value));
`;
const withGc = (source) => evaluate(PRELUDE + source, { flags: ['--expose-gc'] });

test('a stuck task is still reported after its promise, its receiver and its variables were collected', async () => {
  const result = await withGc(`
    track();
    const refs = [];
    class Job {
      async run(payload) {
        refs.push(new WeakRef(this), new WeakRef(payload));
        await new Promise(() => {});
        return payload;
      }
    }
    setImmediate(() => refs.push(new WeakRef(task('job', () => new Job().run({})))));
    do { await turn(); gc(); } while (refs.length === 0 || refs.some((ref) => ref.deref()) && performance.now() < 30_000);
    const { findings, stacks } = snapshot();
    print({ alive: refs.filter((ref) => ref.deref()).length, findings, frames: stacks[0].frames });
  `);
  expect(result.alive).toBe(0);
  expect(result.findings).toMatchObject([{ kind: 'never-settles' }]);
  expect(result.frames).toMatchObject([{ className: 'Job', functionName: 'run', kind: 'await' }]);
});

test.each([
  ['full', 'all in one run of the microtask queue', ''],
  ['sampled', 'with turns of the event loop between them', 'if (i % 1000 === 0) await turn();'],
])(
  'in %s mode, 200,000 finished tasks leave the heap where it was, %s',
  { tags: ['one-node'] },
  async (mode, _, pause) => {
    const growth = await withGc(`
    track({ mode: '${mode}' });
    const step = async () => {};
    const measure = async (count) => {
      for (let i = 0; i < count; i++) { await step(); ${pause} }
      // Under load, the journal is emptied every 100 ms.
      await new Promise((resolve) => setTimeout(resolve, 150));
      gc();
      return process.memoryUsage().heapUsed;
    };
    const before = await measure(10_000);
    print((await measure(200_000)) - before);
  `);
    expect(growth).toBeLessThan(1_000_000);
  },
);

test('a queue that chains each job to the last is not remembered', async () => {
  const growth = await withGc(`
    track();
    let tail = Promise.resolve();
    const measure = async (count) => {
      for (let i = 0; i < count; i++) {
        tail = tail.then(turn);
        if (i % 100 === 0) await tail;
      }
      await tail;
      await new Promise((resolve) => setTimeout(resolve, 150));
      gc();
      return process.memoryUsage().heapUsed;
    };
    const before = await measure(3000);
    print((await measure(30_000)) - before);
  `);
  expect(growth).toBeLessThan(1_000_000);
});

test('error stacks, unhandled rejections and the exit code are as they are without the tracker', async () => {
  const cwd = writeFiles({
    'app.mjs': `${PRELUDE}
      if (process.argv[2]) track();
      Error.stackTraceLimit = 3;
      async function inner() { await null; throw new Error('inner'); }
      async function outer() { await inner(); }
      process.once('unhandledRejection', (error) => { print(error.stack); outer(); });
      const rejected = outer();
      if (process.argv[2]) snapshot();
      print([Error.stackTraceLimit, typeof Error.prepareStackTrace, Object.getOwnPropertyNames(rejected)]);`,
  });
  const [bare, tracked] = await Promise.all([runNode(['app.mjs'], { cwd }), runNode(['app.mjs', 'on'], { cwd })]);
  expect(bare).toMatchObject({ code: 1, stdout: expect.stringContaining('at async outer') });
  expect(tracked).toEqual(bare);
});

test('a snapshot calls no then, getter or proxy trap of what is awaited', async () => {
  const calls = await evaluate(`${PRELUDE}
    track();
    const calls = [];
    class Loud extends Promise { then(...args) { calls.push('then'); return super.then(...args); } }
    const proxy = new Proxy({}, { get: (_, key) => (calls.push(key), () => {}) });
    const plain = Object.defineProperty(new Promise(() => {}), 'state', { get: () => calls.push('getter') });
    for (const awaited of (globalThis.kept = [new Loud(() => {}), proxy, plain])) (async () => await awaited)();
    await turn();
    calls.length = 0;
    const { stacks } = snapshot({ all: true, locals: true });
    print(stacks.length >= 3 && calls);
  `);
  expect(calls).toEqual([]);
});

test('past its limit of live records the tracker records no more, and the dump says so', async () => {
  const { notes, count } = await evaluate(
    `${PRELUDE}
    track();
    const gate = new Promise((resolve) => (globalThis.open = resolve));
    const wait = async () => { await gate; };
    for (let i = 0; i < 50_000; i++) wait();
    await turn();
    const { notes, stacks } = snapshot();
    print({ notes, count: stacks.length });`,
    { flags: ['--max-old-space-size=100'] },
  );
  expect(notes).toEqual([expect.stringMatching(/reached its limit of [\d,]+ live records/)]);
  expect(count).toBeGreaterThan(4000);
  expect(count).toBeLessThan(50_000);
});
