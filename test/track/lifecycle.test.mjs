import { expect, test } from 'vitest';
import { snapshot, task, track } from '../../dist/index.js';
import { evaluate } from '../support/program.mjs';

const PRELUDE = `import { snapshot, task, track } from 'taskscope';
const turn = () => new Promise((resolve) => setImmediate(resolve));
const print = (value) => console.log(JSON.stringify(value));
const resolvers = [];
const gate = () => new Promise((resolve) => resolvers.push(resolve));
async function wait() { await gate(); }
`;

test('importing starts nothing, and a snapshot then says how to get one', () => {
  expect(snapshot().toJSON()).toMatchObject({ stacks: [], notes: [expect.stringContaining('Call track()')] });
  expect(task('plain', () => 42)).toBe(42);
});

test('calls of track() nest, and the records go with the last', async () => {
  const counts = await evaluate(`${PRELUDE}
    const [outer, inner] = [track(), track()];
    const count = () => snapshot().stacks.length;
    wait();
    inner.stop();
    inner.stop();
    wait();
    const whileOuter = count();
    outer[Symbol.dispose]();
    const stopped = count();
    track();
    print([whileOuter, stopped, count()]);
  `);
  expect(counts).toEqual([2, 0, 0]);
});

test('a promise that was made before tracking began is shown as unknown', async () => {
  const { stacks, findings } = await evaluate(`${PRELUDE}
    const early = wait();
    track();
    async function late() { await early; }
    late();
    await turn();
    print(snapshot());
  `);
  expect(stacks).toMatchObject([
    { frames: [{ functionName: 'late' }], leaf: { kind: 'unknown', description: expect.stringContaining('before') } },
  ]);
  expect(findings).toEqual([]);
});

test('a task has its name, and what it starts has its labels', async () => {
  const { stacks } = await evaluate(`${PRELUDE}
    track();
    task({ name: 'checkout', labels: { tenant: 'a', step: 1 } }, async () => {
      await turn();
      wait();
      await Promise.all([task({ name: 'pay', labels: { step: '2' } }, wait), wait()]);
    });
    await turn();
    await turn();
    print(snapshot());
  `);
  const [checkout, , pay, member] = stacks;
  expect(stacks).toMatchObject([
    { name: 'checkout', labels: { tenant: 'a', step: '1' }, leaf: { waitsOn: [pay.id, member.id] } },
    { name: null, labels: { tenant: 'a', step: '1' }, spawnedBy: checkout.id },
    { name: 'pay', labels: { tenant: 'a', step: '2' }, spawnedBy: null },
    { name: null, labels: { tenant: 'a', step: '1' }, spawnedBy: null },
  ]);
});

test('a named task that awaits another has a stack of its own', async () => {
  const { stacks } = await evaluate(`${PRELUDE}
    track();
    task('outer', async () => { await task('inner', wait); });
    task('bare', gate);
    task('starter', () => void wait());
    print(snapshot());
  `);
  expect(stacks.map(({ name }) => name)).toEqual(['outer', 'inner', 'bare', 'starter']);
  expect(stacks[0].leaf).toMatchObject({ kind: 'task', waitsOn: [stacks[1].id] });
});

test('a task keeps its id from one snapshot to the next, and its wait starts anew when it moves', async () => {
  const [before, after] = await evaluate(`${PRELUDE}
    track();
    async function twice() { await gate(); await gate(); }
    twice();
    await new Promise((resolve) => setTimeout(resolve, 300));
    const [before] = snapshot().stacks;
    resolvers.pop()();
    await null;
    print([before, snapshot().stacks[0]]);
  `);
  expect(after.id).toBe(before.id);
  expect(before.waitingMs).toBeGreaterThanOrEqual(295);
  expect(after.waitingMs).toBeLessThan(before.waitingMs);
});

test('originDepth decides how many calls an origin keeps', async () => {
  const [brief, long] = await evaluate(`${PRELUDE}
    const nest = (depth) => (depth === 0 ? wait() : nest(depth - 1));
    print([2, 20].map((originDepth) => {
      const tracker = track({ originDepth });
      nest(30);
      const [{ origin }] = snapshot().stacks;
      tracker.stop();
      return origin.length;
    }));
  `);
  expect([brief, long]).toEqual([2, 20]);
});

test.each([
  [() => track({ mode: 'fast' }), /"full" or "sampled", but got "fast"/],
  [() => track({ budget: 0 }), /budget .* but got 0/],
  [() => track({ originDepth: 1.5 }), /originDepth .* but got 1.5/],
  [() => task(7, () => {}), /expects a name/],
  [() => task('x'), /expects a function/],
  [() => snapshot(null), /expects options/],
])('a bad argument is refused with its cause: %s', (call, message) => {
  expect(call).toThrow(message);
});
