import { expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { dumpsIn, functionsIn, kindsIn, SLEEPER, SPINNER, startRun, stateOf, timeOut } from './start-run.mjs';

const JSON_RUN = ['--format', 'json', 'app.cjs'];

test('--timeout dumps, ends the program and exits with 124', async () => {
  const { code, stderr } = await timeOut(['app.cjs'], SLEEPER);
  expect(code).toBe(124);
  expect(stderr).toMatch(/^taskscope: timed out after \d+ms\n/);
  expect(stderr).toContain(`nap at app.cjs:${lineOf(SLEEPER, 'nap')}`);
});

test('a program that ends in time does not wait for the timeout', async () => {
  expect(await startRun(['--timeout', '1h', 'app.cjs'], '').ended).toMatchObject({ code: 0, stderr: '' });
});

test('a blocked loop is dumped with its running line, and ended although it listens for SIGTERM', async () => {
  const { code, stderr } = await timeOut(JSON_RUN, `${SPINNER} process.on('SIGTERM', () => {});`);
  const { findings, process } = JSON.parse(stderr);
  expect([code, process.reason, findings[0].kind]).toEqual([124, 'timeout', 'blocked']);
  expect(findings[0].message).toContain(`spin (app.cjs:${lineOf(SPINNER, 'spin')})`);
});

test.runIf(process.platform === 'linux')(
  'no process is left: not a detached one, nor one that ignores SIGTERM',
  async () => {
    const source = `
    const { spawn } = require('node:child_process');
    const shell = spawn('sh', ['-c', 'trap "" TERM; sleep 600 & echo $$ $!; wait'], { detached: true });
    shell.stdout.on('data', (pids) => console.log(String(pids).trim(), process.pid, 'ready'));`;
    const { stdout } = await timeOut(['app.cjs'], source);
    expect(stdout.match(/\d+/g).map(stateOf)).toEqual([undefined, undefined, undefined]);
  },
);

// These three sit out the seconds that taskscope gives a silent process, so they do it side by side.
test.concurrent('a hung execSync is shown at its line, and the program does not go on', async ({ expect }) => {
  const source = `
    function build() { require('node:child_process').execSync('echo ready; sleep 600', { stdio: 'inherit' }); }
    try { build(); } finally { console.log('went on'); }`;
  const { stdout, stderr } = await timeOut(JSON_RUN, source);
  const dump = JSON.parse(stderr);
  expect([stdout, kindsIn(dump), functionsIn(dump).at(-1)]).toEqual(['ready\n', ['blocked'], 'build']);
  expect(dump.findings[0].message).toContain('waits for a child process');
});

test.concurrent('a process that is stopped does not hold up the timeout, and is named', async ({ expect }) => {
  const { code, stderr } = await timeOut(JSON_RUN, `console.log('ready'); process.kill(process.pid, 'SIGSTOP');`);
  expect([code, JSON.parse(stderr).notes]).toEqual([124, [expect.stringContaining('did not answer')]]);
});

test.concurrent('a command with no Node process in it is ended, and the dump says so', async ({ expect }) => {
  const { code, stderr } = await timeOut(['--format', 'json', '--', 'sh', '-c', 'echo ready; sleep 600'], {});
  expect([code, dumpsIn(stderr)[0].notes]).toEqual([124, [expect.stringContaining('no Node process')]]);
});

test('a program that is stuck in its own listener for exit is shown there', async () => {
  const source = `process.on('exit', function flush() { console.log('ready'); for (;;); });`;
  const { stderr } = await timeOut(['app.cjs'], source);
  expect(stderr).toContain('blocked: flush (app.cjs:1)');
});
