// @module-tag one-node
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, runNode, writeFiles } from '../support/program.mjs';

const env = { NO_COLOR: '1', FORCE_COLOR: undefined };
const underRun = (files, runner, ...args) =>
  runNode([CLI, 'run', '--strict', '--', process.execPath, join(ROOT, 'node_modules', runner), ...args], {
    cwd: writeFiles(files),
    env,
  });

test("what a plugin and a globalSetup leave in Vitest's own process is named when it gives up", async () => {
  const { code, stderr } = await underRun(
    {
      'vitest.config.mjs': `import { watch } from 'chokidar';
        const icons = { name: 'icons', configureServer: () => void watch('icons') };
        export default { plugins: [icons], test: { globals: true, globalSetup: 'setup.js', teardownTimeout: 100 } };`,
      'setup.js': `export default () => {\n  setInterval(() => {}, 60_000);\n};`,
      'icons/a.svg': '',
      'a.test.js': `test('passes', () => {});`,
    },
    'vitest/vitest.mjs',
    'run',
  );
  expect(stderr).toMatch(/▲ likely leak: file watcher, on icons \(vitest\.config\.mjs:2, through chokidar/);
  expect(stderr).toMatch(/▲ likely leak: interval of .* \(setup\.js:2\)/);
  expect(code).toBe(0);
});

test("a test file is not blamed for what Jest's globalSetup opened", async () => {
  const config = { testEnvironment: 'taskscope/jest', globalSetup: './setup.cjs', transform: {} };
  const { stderr } = await underRun(
    {
      'jest.config.json': JSON.stringify(config),
      'setup.cjs': `module.exports = () => {\n  setInterval(() => {}, 60_000);\n};`,
      'a.test.cjs': `test('listens', () => {\n  require('node:net').createServer().listen(0, '127.0.0.1');\n});`,
    },
    'jest/bin/jest.js',
    '--config=jest.config.json',
    '--forceExit',
  );
  const [ofFile, ofRunner] = stderr.split('Test Suites:');
  // The file has only synchronous tests, so its server opens after the last of them.
  expect(ofFile).toMatch(/Started by the test "listens":\n +server listening on .*a\.test\.cjs:2/);
  expect(ofFile).not.toContain('setup.cjs');
  expect(ofRunner).toMatch(/▲ likely leak: interval of .* \(setup\.cjs:2\)/);
});
