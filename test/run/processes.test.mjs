// @module-tag one-node
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpsIn, dumpWhenReady, functionsIn, kindsIn, SLEEPER, startRun, STUCK, timeOut } from './start-run.mjs';

const scriptsOf = (dumps) => dumps.map(({ process }) => basename(process.script));
const npmProject = (command, source) => ({
  'package.json': JSON.stringify({ scripts: { test: command } }),
  'app.cjs': source,
});
const NPM_TEST = ['--format', 'json', '--', 'npm', '--silent', '--offline', '--no-update-notifier', 'test'];
const FAMILY = {
  'app.cjs': `for (const name of ['stuck', 'stuck', 'healthy']) require('node:child_process').fork(name + '.cjs');`,
  'stuck.cjs': `${STUCK} console.log(process.pid);`,
  'healthy.cjs': '',
};

test('each child that has something to say is printed whole, under its id and script', async () => {
  const { stdout, stderr } = await startRun(['app.cjs'], FAMILY).ended;
  const pids = stdout.match(/\d+/g).toSorted((a, b) => a - b);
  const outline = stderr.match(/^(==.*|✖ never settles)/gm);
  expect(outline).toEqual(pids.flatMap((pid) => [`== process ${pid} (stuck.cjs) ==`, '✖ never settles']));
});

test('a child that is alone in having something to say is still named', async () => {
  const files = { ...FAMILY, 'app.cjs': `require('node:child_process').fork('stuck.cjs');` };
  const { stdout, stderr } = await startRun(['app.cjs'], files).ended;
  expect(stderr.split('\n')[0]).toBe(`taskscope: process ${stdout.trim()} (stuck.cjs)`);
});

test('--output holds one line for each of them, and --strict counts their findings', async () => {
  const run = startRun(['--strict', '-o', 'dump.json', 'app.cjs'], FAMILY);
  expect((await run.ended).code).toBe(1);
  const dumps = dumpsIn(readFileSync(join(run.cwd, 'dump.json'), 'utf8'));
  expect(scriptsOf(dumps)).toEqual(['stuck.cjs', 'stuck.cjs']);
  expect(dumps[0].process.pid).not.toBe(dumps[1].process.pid);
});

test('the workers of a cluster are dumped beside their primary', async () => {
  const source = `
    const cluster = require('node:cluster');
    if (cluster.isPrimary) { cluster.fork(); cluster.fork(); } else { ${SLEEPER} }`;
  const run = startRun(['--format', 'json', 'app.cjs'], source);
  await run.printed(/ready[^]*ready/);
  run.child.kill('SIGINT');
  const names = dumpsIn((await run.ended).stderr).flatMap(functionsIn);
  expect(names).toEqual(['nap', 'nap']);
});

test('npm stays out of the way of a script that ends', async () => {
  const { code, stderr } = await startRun(NPM_TEST, npmProject('node app.cjs', `${STUCK} process.exitCode = 3;`)).ended;
  expect([code, scriptsOf(dumpsIn(stderr))]).toEqual([3, ['app.cjs']]);
});

test('npm stays out of the way of a script that hangs', async () => {
  const { stderr } = await timeOut(NPM_TEST, npmProject('node app.cjs', SLEEPER));
  expect(scriptsOf(dumpsIn(stderr))).toEqual(['app.cjs']);
});

test('npm is shown when it is all there is to explain the hang', async () => {
  const dump = await dumpWhenReady(startRun(NPM_TEST, npmProject('echo ready; sleep 600', '')));
  expect(dump.stacks.map(({ leaf }) => leaf?.kind)).toContain('process');
});

test("the user's NODE_OPTIONS is kept, and the work of their preload is tracked", async () => {
  const files = { 'app.cjs': 'console.log(process.title)', 'first.cjs': STUCK };
  const env = { NODE_OPTIONS: '--title=kept --require ./first.cjs' };
  const { stdout, stderr } = await startRun(['--format', 'json', 'app.cjs'], files, { env }).ended;
  expect([stdout, kindsIn(JSON.parse(stderr))]).toEqual(['kept\n', ['never-settles']]);
});

test('a Node that can not load taskscope runs as usual, and is named', async () => {
  const command = ['--', process.execPath, '--no-experimental-require-module', 'app.cjs'];
  const { code, stdout, stderr } = await startRun(command, `console.log('ran')`).ended;
  expect([code, stdout, stderr]).toEqual([0, 'ran\n', expect.stringMatching(/^taskscope: process \d+ is not covered/)]);
});

test('a process that outlives the run prints its own dump', async () => {
  const files = {
    'app.cjs': `require('node:child_process').spawn(process.execPath, ['late.cjs'], { stdio: 'inherit' }).unref();`,
    'late.cjs': `${STUCK} const timer = setInterval(() => require('node:fs').existsSync(process.env.TASKSCOPE_RUN) || clearInterval(timer), 10);`,
  };
  const { stderr } = await startRun(['app.cjs'], files).ended;
  expect(stderr).toMatch(/^taskscope: process \d+ \(late\.cjs\)\n\n✖ never settles: save/);
});
