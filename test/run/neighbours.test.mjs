import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { lineOf, NODE_MAJOR, ROOT, writeFiles } from '../support/program.mjs';
import {
  dumpsIn,
  dumpWhenReady,
  functionsIn,
  kindsIn,
  SLEEPER,
  SPINNER,
  startRun,
  stateOf,
  STUCK,
} from './start-run.mjs';

const PERMISSION = [NODE_MAJOR < 22 ? '--experimental-permission' : '--permission', '--no-warnings'];
const withNode = (...args) => ['--format', 'json', '--', process.execPath, ...args];

test('under the permission model, a process that may only read prints its own dumps, and says so', async () => {
  const run = startRun(withNode(...PERMISSION, '--allow-fs-read=*', 'app.cjs'), SLEEPER);
  await run.printed(/ready/);
  run.child.kill('SIGUSR2');
  await run.printed(/without the inspector/, 'stderr');
  expect(run.output.stderr).toMatch(/may not write to[^]*nap at app\.cjs[^]*without the inspector/);
});

test('one that may also write, but not start a thread, answers from its own event loop', async () => {
  const flags = [...PERMISSION, '--allow-fs-read=*', '--allow-fs-write=*'];
  const dump = await dumpWhenReady(startRun(withNode(...flags, 'app.cjs'), SLEEPER));
  expect([functionsIn(dump), dump.notes]).toEqual([['nap'], [expect.stringContaining('without the inspector')]]);
});

test('so does one that may start a thread, but not use the inspector', async () => {
  const flags = [...PERMISSION, '--allow-fs-read=*', '--allow-fs-write=*', '--allow-worker'];
  expect(functionsIn(await dumpWhenReady(startRun(withNode(...flags, 'app.cjs'), SLEEPER)))).toEqual(['nap']);
});

test('an attached debugger sees no pause, and still works after the dump of a blocked loop', async () => {
  const run = startRun(withNode('--inspect=127.0.0.1:0', 'app.cjs'), SPINNER);
  const socket = new WebSocket((await run.printed(/ws:\/\/\S+(?=\n)/, 'stderr'))[0]);
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data))).on('error', () => {});
  await new Promise((resolve) => socket.once('open', resolve));
  const seen = (matches) => expect.poll(() => messages.some(matches), { timeout: 60_000 }).toBe(true);
  const isPause = ({ method }) => method === 'Debugger.paused';
  socket.send(JSON.stringify({ id: 1, method: 'Debugger.enable' }));
  await seen(({ id }) => id === 1);

  expect(kindsIn(await dumpWhenReady(run))).toEqual(['blocked']);
  expect(messages.some(isPause)).toBe(false);
  socket.send(JSON.stringify({ id: 2, method: 'Debugger.pause' }));
  await seen(isPause);
  socket.terminate();
});

test('a program that registers a second copy is reported once, with the names that it gave through that copy', async () => {
  const copy = writeFiles({ 'package.json': '{ "type": "module" }' });
  cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true, filter: (path) => !/\.(map|ts)$/.test(path) });
  const source = `
    require(${JSON.stringify(join(copy, 'dist/register.js'))});
    require(${JSON.stringify(join(copy, 'dist/index.js'))}).task('named', async () => { await new Promise(() => {}); });`;
  const dumps = dumpsIn((await startRun(withNode('app.cjs'), source).ended).stderr);
  expect(dumps.map(({ stacks }) => stacks.map(({ name }) => name))).toEqual([['named']]);
});

test("the program's require hook is never asked to compile taskscope", async () => {
  const hook = `
    const { '.js': original } = require.extensions;
    require.extensions['.js'] = (module, path) => {
      if (!path.includes('node_modules')) console.log('compiled', path);
      original(module, path);
    };`;
  const { stdout, stderr } = await startRun(withNode('app.cjs'), hook + STUCK).ended;
  expect([stdout, kindsIn(JSON.parse(stderr))]).toEqual(['', ['never-settles']]);
});

test('a program that exits while it is still importing taskscope gets its dump', async () => {
  const source = `${STUCK} import('taskscope'); setImmediate(() => setImmediate(() => process.exit()));`;
  const { stderr } = await startRun(withNode('app.cjs'), source).ended;
  expect(functionsIn(JSON.parse(stderr))).toContain('save');
});

test('under tsx, a blocked loop is shown in the original source, and the loader is not', async () => {
  const source = `interface Unused {\n  field: string;\n}\n${SPINNER}`;
  const dump = await dumpWhenReady(startRun(withNode('--import', 'tsx', 'app.ts'), { 'app.ts': source }));
  expect(dump.findings).toMatchObject([
    { message: expect.stringContaining(`spin (app.ts:${lineOf(source, 'spin')})`) },
  ]);
});

test('fake timers do not keep a process from answering', async () => {
  const run = startRun(
    withNode('app.cjs'),
    `${SLEEPER} require('@sinonjs/fake-timers').install(); console.log('faked');`,
  );
  const dump = await dumpWhenReady(run, /faked/);
  expect(functionsIn(dump)).toEqual(['nap']);
});

test('a program with a loader of its own is covered', async () => {
  const run = startRun(withNode('--no-warnings', '--loader', './hooks.mjs', 'app.cjs'), {
    'app.cjs': STUCK,
    'hooks.mjs': '',
  });
  const { code, stderr } = await run.ended;
  expect([code, dumpsIn(stderr).map(kindsIn)]).toEqual([0, [['never-settles']]]);
});

test.each([
  ['the user', { NODE_OPTIONS: '--require ./first.cjs' }, 'app.cjs'],
  ['a wrapper', {}, 'wrapper.cjs'],
])(
  'a child still starts when its parent keeps one value for each option, and %s has added a --require',
  async (_, env, script) => {
    const start = `(args, NODE_OPTIONS) => require('node:child_process').spawnSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, NODE_OPTIONS } })`;
    const files = {
      'first.cjs': `globalThis.isPreloaded = true;`,
      'wrapper.cjs': `(${start})(['app.cjs'], '--require ./first.cjs ' + process.env.NODE_OPTIONS);`,
      // As in Next.js 15, the last of an option decides its form, and values that stand apart are added to it.
      'app.cjs': `
      const found = [...process.env.NODE_OPTIONS.matchAll(/--require([= ])"?([^" ]+)/g)];
      const joined = found.filter(([, gap], index) => gap === ' ' || index === found.length - 1).map(([, , file]) => file);
      (${start})(['-p', 'isPreloaded'], '--require=' + JSON.stringify(joined.join(' ')));`,
    };
    expect(await startRun([script], files, { env }).ended).toMatchObject({ code: 0, stdout: 'true\n', stderr: '' });
  },
);

test.each([
  ['an idle program', SLEEPER],
  ['a blocked one', SPINNER],
])('nodemon restarts %s, and SIGUSR2 from anyone else only dumps it', async (_, source) => {
  const nodemon = join(ROOT, 'node_modules/nodemon/bin/nodemon.js');
  const run = startRun(withNode(nodemon, '--no-update-notifier', '--quiet', 'app.cjs'), source);
  // nodemon takes SIGHUP, with which other runs are ended, as a wish for a restart.
  onTestFinished(async () => {
    run.child.kill('SIGTERM');
    await run.ended;
  });
  const [, pid] = await run.printed(/ready (\d+)/);
  if (source === SLEEPER) process.kill(Number(pid), 'SIGUSR2');
  else run.child.kill('SIGUSR2');
  await run.printed(/"reason":"signal".*\n/, 'stderr');
  expect(stateOf(pid)).toBeDefined();
  const dumps = dumpsIn(run.output.stderr).length;
  run.child.stdin.write('rs\n');
  await run.printed(/ready[^]*ready/);
  expect([stateOf(pid), dumpsIn(run.output.stderr).length]).toEqual([undefined, dumps]);
});

test.runIf(process.platform === 'linux')('a program that has filled the thread pool still answers', async () => {
  const source = `
    require('node:child_process').execFileSync('mkfifo', ['pipe']);
    for (let i = 0; i < 4; i++) (async function load() { await require('node:fs/promises').readFile('pipe'); })();
    console.log('ready');`;
  const dump = await dumpWhenReady(startRun(withNode('app.cjs'), source));
  expect(functionsIn(dump)).toEqual(['load', 'load', 'load', 'load']);
});

test('the parent process of node --test, which has no inspector, lives through a dump', async () => {
  const source = `
    require('node:test')('passes', () => {});
    setInterval(() => {}, 600_000); // interval
    require('node:fs').mkdirSync('ready');`;
  const run = startRun(['--all', '--format', 'json', '--', process.execPath, '--test', 'app.cjs'], source);
  await expect.poll(() => existsSync(join(run.cwd, 'ready')), { timeout: 60_000 }).toBe(true);
  run.child.kill('SIGUSR2');
  await run.printed(/^(?:\{.*\n){2}/m, 'stderr');
  const kinds = dumpsIn(run.output.stderr).flatMap(({ stacks }) => stacks.map(({ leaf }) => leaf?.kind));
  // The runner waits for the file's process, and that one for its timer.
  expect(kinds).toEqual(expect.arrayContaining(['process', 'timer']));
  expect(run.output.stderr).not.toMatch(/Assertion failed|inspector: undefined/);
});
