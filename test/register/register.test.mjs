import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NODE_MAJOR, readJson, startNode, writeFiles } from '../support/program.mjs';
import { dumpsIn, dumpWhenReady, functionsIn, kindsIn, SLEEPER, STUCK } from '../run/start-run.mjs';

function register(files, env = {}, flags = []) {
  const cwd = writeFiles(typeof files === 'string' ? { 'app.cjs': files } : files);
  return { cwd, ...startNode([...flags, '--import', 'taskscope/register', 'app.cjs'], { cwd, env }) };
}

test('a stuck program is reported under its id, and keeps its exit code', async () => {
  const { child, ended } = register(STUCK);
  const { code, stderr } = await ended;
  expect(code).toBe(0);
  expect(stderr).toContain(`taskscope: process ${child.pid} (app.cjs)\n\n✖ never settles: save`);
});

test('a healthy program prints nothing, and starts no thread', async () => {
  const source = `console.log(new (require('node:worker_threads').Worker)('', { eval: true }).threadId);`;
  expect(await register(source).ended).toMatchObject({ code: 0, stdout: '1\n', stderr: '' });
});

test('TASKSCOPE_STRICT turns a finding into exit code 1', async () => {
  expect((await register(STUCK, { TASKSCOPE_STRICT: 'true' }).ended).code).toBe(1);
});

test('SIGUSR2 dumps every thread, and the program goes on', async () => {
  const files = { 'app.cjs': `new (require('node:worker_threads').Worker)('./nap.cjs');`, 'nap.cjs': SLEEPER };
  const run = register(files, { TASKSCOPE_FORMAT: 'json' });
  expect(functionsIn(await dumpWhenReady(run))).toEqual(['nap']);
  run.child.kill('SIGTERM');
  expect((await run.ended).signal).toBe('SIGTERM');
});

test('fake timers do not hold up the dump on SIGUSR2', async () => {
  const run = register(
    `${SLEEPER} require('@sinonjs/fake-timers').install(); new (require('node:worker_threads').Worker)('require("node:fs").writeSync(1, "faked"); setInterval(() => {}, 1000)', { eval: true });`,
    { TASKSCOPE_FORMAT: 'json' },
  );
  expect(functionsIn(await dumpWhenReady(run, /faked/))).toEqual(['nap']);
});

test('TASKSCOPE_SIGNAL=none leaves SIGUSR2 alone', async () => {
  const run = register(SLEEPER, { TASKSCOPE_SIGNAL: 'none' });
  await run.printed(/ready/);
  run.child.kill('SIGUSR2');
  expect(await run.ended).toMatchObject({ signal: 'SIGUSR2', stderr: '' });
});

test('children and workers write beside TASKSCOPE_OUTPUT, never over it', async () => {
  const source = `
    console.log(require('node:child_process').fork('stuck.cjs').pid);
    new (require('node:worker_threads').Worker)('./stuck.cjs');`;
  const run = register({ 'app.cjs': source, 'stuck.cjs': STUCK }, { TASKSCOPE_OUTPUT: 'dump.json' });
  const { stdout } = await run.ended;
  const names = ['dump.json', `dump.${stdout.trim()}.json`, `dump.${run.child.pid}.1.json`];
  expect(names.map((name) => functionsIn(readJson(join(run.cwd, name))))).toEqual([[], ['save'], ['save']]);
});

test('{pid} and {time} in the name are filled in', async () => {
  const run = register(STUCK, { TASKSCOPE_OUTPUT: 'dump-{pid}-{time}.json' });
  await run.ended;
  expect(readdirSync(run.cwd)).toEqual([
    'app.cjs',
    expect.stringMatching(`^dump-${run.child.pid}-\\d{8}T[\\d.]+Z.json$`),
  ]);
});

test('a dump whose file can no longer be written goes to stderr', async () => {
  const files = { 'out/keep': '', 'app.cjs': `${STUCK} require('node:fs').rmSync('out', { recursive: true });` };
  const { stderr } = await register(files, { TASKSCOPE_OUTPUT: 'out/dump.json' }).ended;
  expect(stderr).toMatch(/^taskscope: cannot write to [^]*✖ never settles: save/);
});

test.each([
  ['TASKSCOPE_MODE', 'fast', 'TASKSCOPE_MODE must be one of full, sampled, not "fast"'],
  ['TASKSCOPE_OUTPUT', 'no/folder.json', 'its folder does not exist'],
])('a bad %s ends the program before it starts', async (name, value, message) => {
  const result = await register(`console.log('started')`, { [name]: value }).ended;
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('under the permission model it reports what it can, and says what it can not', async () => {
  const flags = [NODE_MAJOR < 22 ? '--experimental-permission' : '--permission', '--allow-fs-read=*'];
  const { code, stderr } = await register(STUCK, { TASKSCOPE_FORMAT: 'json', TASKSCOPE_BLOCKED_AFTER: '1m' }, flags)
    .ended;
  expect([code, dumpsIn(stderr).map(kindsIn)]).toEqual([0, [['never-settles']]]);
  expect(stderr).toContain("the watchdog can't see a blocked event loop");
});
