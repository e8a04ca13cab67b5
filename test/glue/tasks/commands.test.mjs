import { expect, test } from 'vitest';
import { startTarget } from '../../attach/target.mjs';
import { CLI, runNode, writeFiles } from '../../support/program.mjs';
import { FILES } from './scheduler.mjs';

const HEAD = `import './glue.mjs'; import { Lock, spawn } from './scheduler.mjs';\n`;
const run = (source, ...flags) =>
  runNode([CLI, 'run', ...flags, 'app.mjs'], { cwd: writeFiles({ ...FILES, 'app.mjs': HEAD + source }) });

test("a program that ends with a scheduler's idle watchers prints nothing, and passes --strict", async () => {
  const { code, stderr } = await run(
    `spawn(function* watcher() { for (;;) yield new Promise(() => {}); });
     spawn(function* once() { yield { action: 'logout' }; });`,
    '--strict',
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
});

test('a task that the end of the program leaves on a promise is a finding, at its own line', async () => {
  const { code, stderr } = await run(`spawn(function* save() { yield new Promise(() => {}); });`, '--strict');
  expect(code).toBe(1);
  expect(stderr).toMatch(/never settles: save \(app\.mjs:2\)/);
  expect(stderr).not.toContain('yet to run');
});

test('a deadlock is found at the end of a program that has no promise at all', async () => {
  const { code, stderr } = await run(
    `const lock = new Lock(); spawn(function* twice() { yield lock; yield lock; });`,
    '--strict',
  );
  expect(code).toBe(1);
  expect(stderr).toMatch(/deadlock: twice \(app\.mjs:2\)/);
});

const OVER_VALUES = `export default {
  name: 'scheduler',
  tasks: (program) => program.objectsWith('generator', 'waitsOn'),
  unwrap: (item) => (item.className === 'Task' ? [item.object('generator'), item.object('waitsOn')] : undefined),
  describeLeaf: ({ item }) => (item?.className === 'Lock' ? { description: 'a lock', waitsOn: [item.object('owner')] } : undefined),
  elaborateFrame: ({ functionName }, { variables }) =>
    functionName === 'inner' && variables?.members().some((each) => each?.className === 'Lock') ? { functionName: 'locked' } : undefined,
};`;

const STUCK = `
import { writeHeapSnapshot } from 'node:v8';
import { Lock, spawn } from './scheduler.mjs';
async function query() { await forever(); }
function* inner(lock) { yield lock; }
function* outer(lock) { yield lock; yield* inner(lock); }
spawn(outer, new Lock());
spawn(function* loader() { yield query(); });`;

test('one glue file over Values builds the same tree under attach, show and run', async () => {
  const files = { ...FILES, 'values.mjs': OVER_VALUES };
  // The tracker's own dump would lack the glue.
  const flags = ['--import', 'taskscope/register'];
  const target = await startTarget(`${STUCK} writeHeapSnapshot('app.heapsnapshot'); ready();`, { files, flags });
  const glue = ['--glue', `${target.cwd}/values.mjs`];
  const cwd = writeFiles({ ...files, 'app.mjs': `const forever = () => new Promise(() => {});${STUCK}` });
  const outputs = [
    (await target.attach(...glue)).stdout,
    (await runNode([CLI, 'show', ...glue, 'app.heapsnapshot'], { cwd: target.cwd })).stdout,
    (await runNode([CLI, 'run', ...glue, 'app.mjs'], { cwd })).stderr,
  ];
  for (const text of outputs) {
    expect(text).toMatch(/deadlock: outer → locked \(app\.mjs:\d+\)/);
    expect(text).toMatch(/╠ loader at .*\n.*\n╠ query at/);
    expect(text.match(/╠ outer at/g)).toHaveLength(1);
  }
});
