// @module-tag one-node
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, readJson, runNode, startNode, writeFiles } from '../support/program.mjs';
import { dumpsIn, functionsIn, SLEEPER, startRun, stateOf, STUCK } from './start-run.mjs';

const PATIENTLY = { timeout: 60_000 };
const onLinux = test.runIf(process.platform === 'linux');
const DIES_IN_A_DUMP = `
  require('taskscope').registerGlue({ name: 'fatal', describeLeaf: () => void (globalThis.isDoomed && process.kill(process.pid, 'SIGKILL')) });`;

function makeFifo() {
  const path = join(writeFiles({}), 'pipe');
  execFileSync('mkfifo', [path]);
  return path;
}

onLinux.each(['SIGTERM', 'SIGINT'])(
  'with a FIFO that nobody reads, the program is ended, and %s ends the wait',
  async (signal) => {
    let run, pid;
    // A longer timeout is tried only if the program was not ready in time.
    for (let seconds = 2; !pid; seconds *= 2) {
      run = startRun(['--timeout', `${seconds}s`, '--output', makeFifo(), 'app.cjs'], SLEEPER);
      await run.printed(/waiting for a reader/, 'stderr');
      pid = /ready (\d+)/.exec(run.output.stdout)?.[1];
      if (!pid) run.child.kill('SIGKILL');
    }
    expect(stateOf(pid)).toBeUndefined();
    run.child.kill(signal);
    expect(await run.ended).toMatchObject({ signal, stderr: expect.stringContaining('nap at app.cjs') });
  },
);

onLinux('a reader that comes late gets the dump', async () => {
  const fifo = makeFifo();
  const run = startRun(['--format', 'json', '--output', fifo, 'app.cjs'], STUCK);
  await run.printed(/waiting for a reader/, 'stderr');
  expect([functionsIn(JSON.parse(await readFile(fifo, 'utf8'))), (await run.ended).code]).toEqual([['save'], 0]);
});

onLinux('a pipe that nobody empties does not keep Ctrl-C from the program', async () => {
  const many = `for (let i = 0; i < 2000; i++) (async () => { await new Promise(() => {}); })();`;
  const run = startRun(['--format', 'json', 'app.cjs'], many + SLEEPER);
  run.child.stderr.pause();
  const [, pid] = await run.printed(/ready (\d+)/);
  run.child.kill('SIGINT');
  await expect.poll(() => stateOf(pid), PATIENTLY).toBeUndefined();
  run.child.stderr.resume();
  expect(dumpsIn((await run.ended).stderr)[0].stacks).toHaveLength(2001);
});

onLinux('a program that prints its own dump does not wait for ever for the reader of a FIFO', async () => {
  const options = { cwd: writeFiles({ 'app.cjs': STUCK }), env: { TASKSCOPE_OUTPUT: makeFifo() } };
  const { code, stderr } = await runNode(['--import', 'taskscope/register', 'app.cjs'], options);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/nothing reads it[^]*never settles: save/)]);
});

test('a program that is killed during a dump has unknown tasks, and is not said to have none', async () => {
  const run = startRun(['-o', 'dump.json', 'app.cjs'], `${DIES_IN_A_DUMP} globalThis.isDoomed = true; ${SLEEPER}`);
  await run.printed(/ready/);
  run.child.kill('SIGUSR2');
  await run.ended;
  expect(readJson(join(run.cwd, 'dump.json')).notes).toEqual([expect.stringContaining('killed during the dump')]);
});

test('a dump that fails so does not replace the file from before', async () => {
  const files = { 'dump.json': 'earlier', 'app.cjs': `${DIES_IN_A_DUMP} globalThis.isDoomed = true; ${SLEEPER}` };
  const run = startRun(['-o', 'dump.json', 'app.cjs'], files);
  await run.printed(/ready/);
  run.child.kill('SIGUSR2');
  expect((await run.ended).stderr).toMatch(/keeps the one from before[^]*killed during the dump/);
  expect(readFileSync(join(run.cwd, 'dump.json'), 'utf8')).toBe('earlier');
});

test('a stream of SIGUSR2 through the end of the program does not change the exit code', async () => {
  const cwd = writeFiles({
    'app.cjs': `process.stdin.on('end', () => process.exit(7)).resume(); console.log('ready');`,
  });
  const run = startNode([CLI, 'run', '-o', 'dump.json', 'app.cjs'], { cwd });
  await run.printed(/ready/);
  run.child.stdin.end();
  const send = () => run.child.kill('SIGUSR2') && setImmediate(send);
  send();
  expect(await run.ended).toMatchObject({ code: 7, signal: null });
});
