import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { CLI, ROOT, writeFiles } from '../support/program.mjs';

const PROJECT = {
  'package.json': '{ "name": "app", "version": "1.0.0", "type": "module", "scripts": { "fail": "node fail.js" } }',
  'fail.js': 'await null; console.log("failing"); process.exit(7);',
  'dep/package.json': '{ "name": "dep", "version": "1.0.0" }',
  'tsconfig.json': '{ "compilerOptions": { "noEmit": true, "lib": ["es5"], "types": [] }, "include": ["src"] }',
  'eslint.config.js': 'export default [{ rules: { "no-unused-vars": "error" } }];',
  'index.html': '<script type="module" src="/src/main.js"></script>',
  'src/main.js': 'var unused = 1;   console.log( 2 )',
  'src/count.ts': 'export const count: number = "one";',
};

const installed = (path) => [process.execPath, join(ROOT, 'node_modules', path)];
let scratch;

// The TypeScript that builds taskscope is a native program. Version 5 runs in Node.
beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), 'typescript-5-'));
  await promisify(execFile)('npm', ['install', '--no-audit', '--prefix', scratch, 'typescript@5']);
  return () => rmSync(scratch, { recursive: true, force: true });
});

const PROGRAMS = [
  ['tsc', () => [process.execPath, join(scratch, 'node_modules/typescript/bin/tsc')], 2, /TS2322/],
  ['ESLint', () => [...installed('eslint/bin/eslint.js'), 'src/main.js'], 1, /no-unused-vars/],
  ['Prettier', () => [...installed('prettier/bin/prettier.cjs'), 'src/main.js'], 0, /console\.log\(2\);/],
  ['a Vite build', () => [...installed('vite/bin/vite.js'), 'build'], 0, /dist\/index\.html/],
  ['npm install', () => ['npm', 'install', '--offline', '--no-audit', './dep'], 0, /added 1 package/],
  ['npm run', () => ['npm', 'run', 'fail'], 7, /failing/],
];

// Both modes are compared with one run of the program alone.
const runsAlone = {};

describe.each(['full', 'sampled'])('in %s mode', (mode) => {
  test.each(PROGRAMS)('%s prints and ends as it does alone', async (name, commandOf, code, output) => {
    const [alone, watched] = await Promise.all([
      (runsAlone[name] ??= runInProject(commandOf())),
      runInProject([process.execPath, CLI, 'run', '--strict', '--mode', mode, '--', ...commandOf()]),
    ]);
    expect(alone).toMatchObject({ code, stdout: expect.stringMatching(output) });
    expect(watched).toEqual(alone);
  });
});

/** Runs a command in a new copy of the project. What differs between any two runs is taken out of its output. */
async function runInProject([command, ...args]) {
  const cwd = writeFiles(PROJECT);
  const env = { ...process.env, NO_COLOR: '1', npm_config_update_notifier: 'false' };
  const child = spawn(command, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const steady = async (stream) => (await text(stream)).replaceAll(cwd, '.').replaceAll(/ in [\d.]+m?s/g, '');
  const [[code], stdout, stderr] = await Promise.all([
    once(child, 'close'),
    steady(child.stdout),
    steady(child.stderr),
  ]);
  return { code, stdout, stderr };
}
