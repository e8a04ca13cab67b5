import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readJson } from '../support/program.mjs';
import { dumpsIn, dumpWhenReady, functionsIn, kindsIn, SLEEPER, SPINNER, startRun, stateOf } from './start-run.mjs';

const JSON_RUN = ['--format', 'json', 'app.cjs'];
const PATIENTLY = { timeout: 60_000 };
const onLinux = test.runIf(process.platform === 'linux');

test('Ctrl-C, which goes to the whole group, dumps before the program or its children die of it', async () => {
  const source = `${SLEEPER} require('node:child_process').spawn('sleep', ['600']).on('exit', () => console.log('lost'));`;
  const run = startRun(JSON_RUN, source, { detached: true });
  await run.printed(/ready/);
  process.kill(-Number(run.child.pid), 'SIGINT');
  const { signal, stderr } = await run.ended;
  const dump = JSON.parse(stderr);
  expect([signal, dump.process.reason, functionsIn(dump)]).toEqual(['SIGINT', 'interrupt', ['nap']]);
  expect(dump.stacks.map(({ leaf }) => leaf.kind)).toContain('process');
});

test("the program's own listener is the only one for SIGINT, runs once, and decides the exit code", async () => {
  const listener = `process.on('SIGINT', () => { console.log('listeners', process.listenerCount('SIGINT')); process.exit(9); });`;
  const run = startRun(JSON_RUN, listener + SLEEPER);
  await run.printed(/ready/);
  run.child.kill('SIGINT');
  const { code, stdout, stderr } = await run.ended;
  expect([code, stdout.match(/listeners.*/g), dumpsIn(stderr).length]).toEqual([9, ['listeners 1'], 1]);
});

test('a second Ctrl-C kills a blocked program that can never run its listener', async () => {
  const run = startRun(JSON_RUN, `process.on('SIGINT', () => {}); ${SPINNER}`);
  await run.printed(/ready/);
  run.child.kill('SIGINT');
  await run.printed(/Ctrl-C again/, 'stderr');
  run.child.kill('SIGINT');
  const { signal, stderr } = await run.ended;
  expect([signal, kindsIn(dumpsIn(stderr)[0])]).toEqual(['SIGKILL', ['blocked']]);
});

test('SIGUSR2 dumps, reaches the listener of the program once, and lets it go on', async () => {
  const run = startRun(
    JSON_RUN,
    `process.on('SIGUSR2', (name) => { console.log(name); process.exit(6); }); ${SLEEPER}`,
  );
  const dump = await dumpWhenReady(run);
  expect([dump.process.reason, functionsIn(dump), dump.findings]).toEqual(['signal', ['nap'], []]);
  expect(await run.ended).toMatchObject({ code: 6, stdout: expect.stringMatching(/^ready \d+\nSIGUSR2\n$/) });
});

test('SIGUSR2 to the program itself dumps too, and a healthy end does not erase that dump', async () => {
  const source = `(async function read() { await require('node:events').once(process.stdin.resume(), 'end'); })();
    console.log('ready', process.pid);`;
  const run = startRun(['-o', 'dump.json', 'app.cjs'], source);
  process.kill(Number((await run.printed(/ready (\d+)/))[1]), 'SIGUSR2');
  const saved = () => readJson(join(run.cwd, 'dump.json'));
  await vi.waitFor(saved, PATIENTLY);
  run.child.stdin.end();
  expect([(await run.ended).code, functionsIn(saved())]).toEqual([0, ['read']]);
});

test.each([
  ['a regular expression', `function hold() { /^(a+)+$/.test('a'.repeat(90) + 'b'); }`],
  ['Atomics.wait', `function hold() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); }`],
  ['a loop of microtasks', `async function hold() { for (;;) await null; }`],
])('%s is shown as what blocks the loop', async (_, source) => {
  const dump = await dumpWhenReady(startRun(JSON_RUN, `${source} console.log('ready'); hold();`));
  expect(dump.findings).toMatchObject([{ kind: 'blocked', message: expect.stringContaining('hold (app.cjs:1)') }]);
});

test('a program that is busy, but lets the loop turn, is not called blocked', async () => {
  const source = `(function work() { for (const end = Date.now() + 5; Date.now() < end; ); setImmediate(work); })(); ${SLEEPER}`;
  const dump = await dumpWhenReady(startRun(JSON_RUN, source));
  expect([dump.findings, functionsIn(dump)]).toEqual([[], ['nap']]);
});

test.each(['SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGWINCH'])('%s is passed on, with no dump', async (signal) => {
  const run = startRun(
    ['app.cjs'],
    `process.on('${signal}', () => process.exit(8)); setInterval(() => {}, 1000); console.log('ready');`,
  );
  await run.printed(/ready/);
  run.child.kill(signal);
  expect(await run.ended).toMatchObject({ code: 8, stderr: '' });
});

onLinux('Ctrl-Z stops the program too, and it goes on with the command', async () => {
  const run = startRun(['app.cjs'], SLEEPER);
  const [, pid] = await run.printed(/ready (\d+)/);
  run.child.kill('SIGTSTP');
  await expect.poll(() => [stateOf(pid), stateOf(run.child.pid)], PATIENTLY).toEqual(['T', 'T']);
  run.child.kill('SIGCONT');
  await expect.poll(() => stateOf(pid), PATIENTLY).toBe('S');
});

onLinux('the program does not outlive a command that met SIGKILL', async () => {
  const run = startRun(['app.cjs'], SPINNER);
  const [, pid] = await run.printed(/ready (\d+)/);
  run.child.kill('SIGKILL');
  await run.ended;
  await expect.poll(() => stateOf(pid), PATIENTLY).toBeUndefined();
});

test('a second Ctrl-C during a dump gives the dump up, says so, and ends the program', async () => {
  const slowGlue = `
    require('taskscope').registerGlue({ name: 'slow', describeLeaf() { console.log('dumping'); for (;;); } });`;
  const run = startRun(JSON_RUN, slowGlue + SLEEPER);
  await run.printed(/ready/);
  run.child.kill('SIGINT');
  await run.printed(/dumping/);
  run.child.kill('SIGINT');
  const { signal, stderr } = await run.ended;
  expect([signal, dumpsIn(stderr)[0].notes]).toEqual([
    'SIGINT',
    [expect.stringContaining('a signal cut its dump short')],
  ]);
});

test.each([
  ['SIGUSR2', 'SIGINT'],
  ['SIGINT', 'SIGUSR2'],
])('%s and %s that come together leave only whole dumps', async (first, second) => {
  const run = startRun(JSON_RUN, SLEEPER);
  await run.printed(/ready/);
  run.child.kill(first);
  run.child.kill(second);
  const dumps = dumpsIn((await run.ended).stderr);
  expect(dumps.find(({ process }) => process.reason === 'interrupt')).toBeDefined();
  expect(dumps.map(functionsIn)).toEqual(dumps.map(() => ['nap']));
});
