// @module-tag one-node
import { expect, test } from 'vitest';
import { evaluate } from '../support/program.mjs';

const measure = (work) =>
  evaluate(`import { snapshot, Snapshot, track } from 'taskscope';
    track();
    const resolvers = [];
    let reached;
    const gate = () => new Promise((resolve) => { resolvers.push(resolve); reached(); });
    await new Promise((resolve) => { reached = () => { reached = () => {}; setImmediate(resolve); }; setImmediate(() => { ${work} }); });
    const taken = snapshot();
    console.log(JSON.stringify({
      stacks: taken.stacks.length,
      frames: taken.stacks.reduce((sum, { frames }) => sum + frames.length, 0),
      roots: taken.roots.length,
      tree: taken.format().slice(0, 10_000),
      flatLines: taken.formatFlat().split('\\n').length,
    }));`);

test('a chain 10,000 deep is one stack, and prints in a few lines', async () => {
  const result = await measure(`
    async function descend(depth) { await null; await (depth > 1 ? descend(depth - 1) : gate()); }
    descend(10_000);`);
  expect(result).toMatchObject({ stacks: 1, frames: 10_000, tree: expect.stringContaining('10,000 times') });
  expect(result.flatLines).toBeLessThan(20);
});

test('10,000 nested combinators are extracted and printed with no overflow', async () => {
  const result = await measure(`
    async function descend(depth) { await null; await (depth > 1 ? Promise.all([descend(depth - 1)]) : gate()); }
    descend(10_000);`);
  expect(result).toMatchObject({ stacks: 10_000, frames: 10_000, roots: 1 });
});

test('a fan-out 100,000 wide prints as one entry with a count', async () => {
  const result = await measure(`
    async function part() { await gate(); }
    (async () => { await Promise.all(Array.from({ length: 100_000 }, part)); })();`);
  expect(result).toMatchObject({ stacks: 100_001, roots: 1, tree: expect.stringContaining('100,000 tasks') });
  expect(result.tree.split('\n').length).toBeLessThan(20);
});

// A search of the whole file for each function would take minutes.
test('2,000 functions that hand their resolvers to one variable are each read', async () => {
  const jobs = Array.from(
    { length: 2000 },
    (_, index) => `(async function job${index}() { await new Promise((resolve) => resolvers.push(resolve)); })();`,
  );
  expect(await measure(`${jobs.join('\n')} gate();`)).toMatchObject({ stacks: 2000, frames: 2000 });
});
