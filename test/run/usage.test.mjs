// @module-tag one-node
import { expect, test } from 'vitest';
import { CLI, readJson, ROOT, runNode } from '../support/program.mjs';
import { startRun } from './start-run.mjs';

const STARTS = `console.log('started')`;

test.each([
  [[], 'expected a program'],
  [['--'], 'expected a program'],
  [['missing.js'], 'cannot find the script "missing.js"'],
  [['npm', 'test'], 'put -- before it'],
  [['--', 'no-such-command-here'], 'there is no such command'],
  [['--timeout', 'soon', 'app.cjs'], '--timeout must be a duration'],
  [['--timeout', '5', 'app.cjs'], '--timeout needs a unit: 5s or 5ms'],
  [['--timeout', '-1s', 'app.cjs'], '--timeout'],
  [['--timeout'], '--timeout'],
  [['--mode', 'fast', 'app.cjs'], '--mode must be one of full, sampled'],
  [['--output', 'no/folder.json', 'app.cjs'], 'its folder does not exist'],
  [['--output', 'app.cjs', 'app.cjs'], 'would overwrite the program'],
  [['--timeot', '1s', 'app.cjs'], 'unknown option "--timeot". Did you mean --timeout?'],
  [['-timeout', '1s', 'app.cjs'], 'unknown option "-timeout". Did you mean --timeout?'],
  [['--deep=yes', 'app.cjs'], '--deep takes no value'],
  [['--inspect', 'app.cjs'], 'taskscope run -- node --inspect'],
])('run %j gets one line, and the program does not start', async (args, message) => {
  const { code, stdout, stderr } = await startRun(args, STARTS).ended;
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^taskscope: .*\n$/);
  expect(stderr).toContain(message);
});

test.each([
  [['attach', '1', '--froce'], 'unknown option "--froce". Did you mean --force?'],
  [['show', '--json', 'a'], 'unknown option "--json". Did you mean --format json?'],
  [['diff', '--out=a'], 'unknown option "--out". Did you mean --output?'],
  [['inspect', '--colour'], 'unknown option "--colour". See taskscope inspect --help.'],
  [['atach'], 'Did you mean attach?'],
])('%j gets our own message, with the nearest right word', async (args, message) => {
  const { code, stderr } = await runNode([CLI, ...args]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('a temporary folder that is missing is named', async () => {
  const { code, stderr } = await startRun(['app.cjs'], STARTS, { env: { TMPDIR: '/no/such/folder' } }).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining('cannot make a folder in /no/such/folder')]);
});

test.each([[['app']], [['.']], [['--', 'app.js']]])('run %j finds the script as Node does', async (args) => {
  const files = { 'app.js': STARTS, 'package.json': '{ "main": "app.js" }' };
  expect(await startRun(args, files).ended).toMatchObject({ code: 0, stdout: 'started\n' });
});

test('--help and --version print on stdout', async () => {
  const [help, runHelp, version] = await Promise.all(
    [['--help'], ['help', 'run'], ['--version']].map((args) => runNode([CLI, ...args])),
  );
  expect(help.stdout).toContain('taskscope attach PID');
  expect(runHelp.stdout).toContain('--timeout DURATION');
  expect(version.stdout).toBe(`${readJson(`${ROOT}/package.json`).version}\n`);
});

test('no command, or a script in its place, is a usage error that shows the way', async () => {
  const [none, script] = await Promise.all([runNode([CLI]), runNode([CLI, 'app.js'])]);
  expect([none.code, none.stderr]).toEqual([2, expect.stringContaining('Usage:')]);
  expect([script.code, script.stderr]).toEqual([2, expect.stringContaining('put "run" before it')]);
});
