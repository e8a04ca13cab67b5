import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, lineOf, readJson, runNode } from '../support/program.mjs';
import { dumpsIn, functionsIn, kindsIn, startRun, STUCK } from './start-run.mjs';

const JSON_RUN = ['--format', 'json', 'app.cjs'];

test('a healthy program keeps its arguments, stdin, output and exit code, and nothing is left behind', async () => {
  const source = `
    process.stdin.on('data', (data) => console.log(JSON.stringify(process.argv.slice(2)), String(data)));
    process.exitCode = 7;`;
  const run = startRun(['app.cjs', '--timeout', 'a b', '--', '--help'], source);
  run.child.stdin.end('typed');
  expect(await run.ended).toMatchObject({ code: 7, stdout: '["--timeout","a b","--","--help"] typed\n', stderr: '' });
  expect(readdirSync(run.cwd)).toEqual(['app.cjs']);
});

test('a program that runs dry in the middle of its work is reported on stderr, and still exits with 0', async () => {
  const { code, stdout, stderr } = await startRun(['app.cjs'], STUCK).ended;
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
  expect(stderr.split('\n')[0]).toBe(`✖ never settles: save (app.cjs:${lineOf(STUCK, 'stuck')})`);
});

test.each([
  ['process.exit()', 'setImmediate(() => process.exit(3))', 3],
  ['process.exit() in a beforeExit listener', `process.on('beforeExit', () => process.exit(4))`, 4],
  ['an uncaught error', `setImmediate(() => { throw new Error('thrown'); })`, 1],
  ['an unhandled rejection', `Promise.reject(new Error('rejected'))`, 1],
])('tasks cut short by %s are listed, but are no finding', async (_, ending, expectedCode) => {
  const { code, stderr } = await startRun(JSON_RUN, STUCK + ending).ended;
  const [dump] = dumpsIn(stderr);
  expect([code, dump.process.reason, functionsIn(dump), dump.findings]).toEqual([expectedCode, 'exit', ['save'], []]);
});

test('a task that a beforeExit listener finishes is not reported', async () => {
  const source = `(async () => { await new Promise((resolve) => process.once('beforeExit', resolve)); })();`;
  expect(await startRun(['app.cjs'], source).ended).toMatchObject({ code: 0, stderr: '' });
});

test('a wrapper around process.emit does not hide that the loop ran dry', async () => {
  const wrap = `const { emit } = process; process.emit = function (...args) { return emit.apply(this, args); };`;
  const [dump] = dumpsIn((await startRun(JSON_RUN, STUCK + wrap).ended).stderr);
  expect([dump.process.reason, kindsIn(dump)]).toEqual(['drained', ['never-settles']]);
});

test.each([
  ['a finding', { 'app.js': STUCK }, 1],
  ['an unsettled top-level await', { 'app.js': 'export {}; await new Promise(() => {});' }, 1],
  ["a finding beside the program's own failure", { 'app.js': `${STUCK} process.exitCode = 5;` }, 5],
  ['tasks that are cut short', { 'app.js': `${STUCK} process.exit(0);` }, 0],
])('--strict decides the exit code for %s', async (_, files, code) => {
  expect((await startRun(['--strict', 'app.js'], files).ended).code).toBe(code);
});

test('a program that dies of a signal ends the command with that signal, and the file says why it is empty', async () => {
  const run = startRun(['-o', 'dump.json', 'app.cjs'], `process.kill(process.pid, 'SIGKILL');`);
  expect((await run.ended).signal).toBe('SIGKILL');
  expect(readJson(join(run.cwd, 'dump.json')).notes).toEqual([expect.stringContaining('ended by SIGKILL')]);
});

test('--output is written even for a healthy program, for its owner only', async () => {
  const run = startRun(['--output', 'dump.json', 'app.cjs'], {
    'app.cjs': 'console.log(process.pid)',
    'dump.json': 'old',
  });
  const { stdout, stderr } = await run.ended;
  const path = join(run.cwd, 'dump.json');
  expect(readJson(path)).toMatchObject({ version: 1, stacks: [], findings: [], process: { pid: Number(stdout) } });
  expect([stderr, statSync(path).mode & 0o777]).toEqual(['', 0o600]);
});

test('a dump whose file can no longer be written goes to stderr, and the command fails', async () => {
  const files = { 'out/keep': '', 'app.cjs': `${STUCK} require('node:fs').rmSync('out', { recursive: true });` };
  const { code, stderr } = await startRun(['-o', 'out/dump.json', 'app.cjs'], files).ended;
  expect(stderr).toMatch(/^taskscope: cannot write to .*dump\.json: its folder does not exist\n✖ never settles: save/);
  expect(code).toBe(1);
});

test('a variable stands in for a flag, and the flag comes first', async () => {
  const env = { TASKSCOPE_STRICT: '1', TASKSCOPE_OUTPUT: 'dump.txt', TASKSCOPE_FORMAT: 'json', TASKSCOPE_MODE: 'full' };
  const run = startRun(['--format', 'flat', '--mode', 'sampled', 'app.cjs'], STUCK, { env });
  expect((await run.ended).code).toBe(1);
  expect(readFileSync(join(run.cwd, 'dump.txt'), 'utf8')).toMatch(/ {4}at .*save \(app\.cjs[^]*Sampled mode/);
});

test('the arguments of node -e are in no dump', async () => {
  const run = startRun(['-o', 'dump.json', '--', process.execPath, '-e', '0', 'hunter2'], {});
  await run.ended;
  expect(readFileSync(join(run.cwd, 'dump.json'), 'utf8')).toMatch(/^\{"version":1(?!.*hunter2)/);
});

test.each([
  [
    'waits for the exit event',
    `(async () => { await require('node:events').once(process, 'exit'); await null; console.log('done'); })();`,
  ],
  [
    'is woken by a listener for it',
    `let wake; (async () => { await new Promise((resolve) => (wake = resolve)); console.log('done'); })(); process.on('exit', () => wake());`,
  ],
  [
    'goes on after the program has emitted that event itself',
    `(async () => { await new Promise((resolve) => setTimeout(resolve)); console.log('done'); })(); process.emit('exit', 0);`,
  ],
])('a task that %s is not reported', async (_, source) => {
  expect(await startRun(['--strict', 'app.cjs'], source).ended).toMatchObject({
    code: 0,
    stdout: 'done\n',
    stderr: '',
  });
});

test.each([
  ['does nothing', `process.on('exit', () => {});`, 0],
  ['calls process.exit()', `process.on('exit', () => process.exit(3));`, 3],
  ['throws', `process.on('exit', () => { process.exitCode = 4; throw new Error('thrown'); });`, 4],
  ['was called early', `process.emit('exit', 0);`, 0],
])('a stuck task is reported once when a listener for exit %s', async (_, listener, expectedCode) => {
  const { code, stderr } = await startRun(JSON_RUN, STUCK + listener).ended;
  expect([code, dumpsIn(stderr).map(kindsIn)]).toEqual([expectedCode, [['never-settles']]]);
});

test('a function that a runner gave up on is not called abandoned, and is said to be stuck', async () => {
  const files = {
    'node_modules/runner/index.js': `
      module.exports = async (test) => { await Promise.race([test(), new Promise((resolve) => setTimeout(resolve))]); };`,
    'app.cjs': `require('runner')(async function pays() { await new Promise(() => {}); }).then(() => setImmediate(process.exit));`,
  };
  const { stderr } = await startRun(['app.cjs'], files).ended;
  expect(stderr).toContain(
    'Already stuck for good: pays (app.cjs:1). Nothing can resolve the promise made at app.cjs:1.',
  );
  expect(stderr).not.toMatch(/abandoned|might have/);
});

test.each(['splice(0, 2)', 'splice(1, 1)', 'shift()'])(
  'no argument gets into a dump after process.argv.%s',
  async (change) => {
    const source = `process.argv.${change}; ${STUCK}`;
    const late = `process.argv.${change}; console.log(require('taskscope').snapshot().process.script);`;
    const run = startRun([...JSON_RUN, CLI, CLI], { 'app.cjs': source, 'late.cjs': late });
    const loadedLate = await runNode(['late.cjs', CLI, CLI], { cwd: run.cwd });
    const scripts = [dumpsIn((await run.ended).stderr)[0].process.script, loadedLate.stdout.trim()];
    expect(scripts).toEqual([join(run.cwd, 'app.cjs'), join(run.cwd, 'late.cjs')]);
  },
);
