import { join } from 'node:path';
import { test } from 'vitest';
import { lineOf, NODE_MAJOR, ROOT, runNode, startNode, writeFiles } from '../support/program.mjs';

const env = { NO_COLOR: '1', FORCE_COLOR: undefined };
const NODE_TEST = ['--import', 'taskscope/node-test'];
const start = (args, files) => startNode(args, { cwd: writeFiles(files), env });
/** The report that has this heading, up to the end of its tree. */
const told = async ({ printed }, heading) =>
  (await printed(new RegExp(`taskscope: .*${heading}.*\n\n[^]*?\n\n[^]*?\n\n`), 'stderr'))[0];

const SPINS = `
function pages(total, size) {
  for (let at = 0; at < total; at += size); // loop
}
test('passes', () => {});
test('counts', () => pages(10, 0), 100);`;

const VITEST_FILES = {
  'vitest.config.mjs': `export default { test: { globals: true, pool: 'threads', maxWorkers: 3, setupFiles: ['taskscope/vitest'] } };`,
  'starves.test.js': `test('starves', async () => {\n  for (;;) await null;\n}, 100);`,
  'ring.test.js': `import './prices.js';\nvi.mock('./tax.js', async () => {\n  await import('./all.js');\n});`,
  'prices.js': `import './tax.js';`,
  'tax.js': '',
  'all.js': `export * from './prices.js';`,
  'fixture.test.js': `const withLock = test.extend({ lock: async ({}, use) => {
    await use(1);
    await new Promise(() => {});
  } });
  withLock('passes', ({ lock }) => {});`,
};

test.concurrent('Vitest tells of a loop of microtasks, a ring of imports and a stuck clean-up', async ({ expect }) => {
  const run = start([join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run'], VITEST_FILES);
  expect(await told(run, 'test "starves" in starves.test.js has passed its time limit of 100 ms')).toMatch(
    /✖ blocked: .*starves\.test\.js:2/,
  );
  expect(await told(run, 'ring.test.js will never finish loading')).toContain(
    '✖ deadlock: a cycle of imports: ring.test.js:3 → all.js:1 → prices.js:1 → ring.test.js:3\n',
  );
  expect(await told(run, 'fixture.test.js is stuck')).toMatch(/✖ never settles: .*fixture\.test\.js:3/);
  expect(run.output.stderr.match(/^taskscope: /gm)).toHaveLength(3);
});

test.concurrent('Jest shows the running stack of a test that spins, and ends nothing', async ({ expect }) => {
  const files = { 'jest.config.json': '{ "testEnvironment": "taskscope/jest", "transform": {} }', 'a.test.cjs': SPINS };
  const run = start([join(ROOT, 'node_modules/jest/bin/jest.js'), '--config=jest.config.json'], files);
  const report = await told(run, 'test "counts" in a.test.cjs has passed its time limit of 100 ms');
  expect(report).toContain(`╚ pages at a.test.cjs:${lineOf(SPINS, 'loop')}\n`);
  expect(run.child.exitCode).toBe(null);
});

test.concurrent('a test that is held in execFileSync is named, and its child too', async ({ expect }) => {
  const source = `require('node:test')('builds', { timeout: 100 }, () => {
    require('node:child_process').execFileSync(process.execPath, ['-e', 'process.stdin.resume()'], { stdio: 'inherit' });
  });`;
  const { printed, child } = start([...NODE_TEST, 'a.test.cjs'], { 'a.test.cjs': source });
  const [report] = await printed(/taskscope: [^]*below this one.*/, 'stderr');
  child.stdin.end();
  expect(report).toMatch(/test "builds" .* has passed its time limit[^]*held in native code[^]*pid \d+/);
});

test.concurrent('a test with no limit is told of once it is proved to be stuck', async ({ expect }) => {
  const source = `setInterval(() => {}, 1000);\nrequire('node:test')('waits', async () => {\n  await new Promise(() => {});\n});`;
  const run = start([...NODE_TEST, 'a.test.cjs'], { 'a.test.cjs': source });
  expect(await told(run, 'a.test.cjs is stuck')).toMatch(/✖ never settles: task "waits": .*a\.test\.cjs:3/);
});

test.concurrent(
  'a test that blocks within its limit, or is slow beside stuck work, passes in silence',
  async ({ expect }) => {
    const run = (body) =>
      runNode([...NODE_TEST, 'a.test.cjs'], {
        cwd: writeFiles({ 'a.test.cjs': `require('node:test')('slow', ${body});` }),
        env: { TASKSCOPE_LEAKS: 'off' },
      });
    const results = await Promise.all([
      run(`{ timeout: 60_000 }, () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4000)`),
      run(`async () => {
      void (async () => await new Promise(() => {}))();
      await new Promise((resolve) => setTimeout(resolve, 4000));
    }`),
    ]);
    expect(results).toMatchObject(Array(2).fill({ code: 0, stderr: '' }));
  },
);

test.concurrent.runIf(NODE_MAJOR < 24)(
  'a spin is told before --test-timeout ends the whole file',
  async ({ expect }) => {
    const cwd = writeFiles({ 'a.test.cjs': `require('node:test')('spins', () => {\n  for (;;);\n});` });
    const args = [...NODE_TEST, '--test-timeout', '1000', 'a.test.cjs'];
    const run = startNode(args, { cwd, env: { NODE_TEST_CONTEXT: 'child' } });
    expect(await told(run, 'about to reach its time limit of 1000 ms, in the test "spins"')).toContain('a.test.cjs:2');
  },
);
