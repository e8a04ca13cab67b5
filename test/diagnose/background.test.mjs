import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpsIn, functionsIn, kindsIn, startRun } from '../run/start-run.mjs';
import { CLI, readJson, runNode, writeFiles } from '../support/program.mjs';

const LOGGER = {
  'node_modules/logger/index.js': `
    const { setTimeout: sleep } = require('node:timers/promises');
    exports.Logger = class {
      constructor() { this.pump(); this.flush(); }
      async pump() { for (;;) await (await new Promise((resolve) => (this.wake = resolve)))(); }
      async flush() { for (;;) await sleep(600_000, null, { ref: false }); }
      async close() { await new Promise(() => {}); }
      write(format) { this.wake(format); }
    };
    exports.tangle = () => { const ring = (async function tangle() { await null; await ring; })(); };`,
};
const PRELUDE = `const { Logger, tangle } = require('logger'); const logger = new Logger();`;

function run(source, ...options) {
  return startRun([...options, '--format', 'json', 'app.cjs'], { ...LOGGER, 'app.cjs': PRELUDE + source }).ended;
}

test.each(['', 'process.exit();'])("a package's idle loops are not reported when a program ends %s", async (ending) => {
  expect(await run(ending, '--strict')).toMatchObject({ code: 0, stderr: '' });
});

test('--all lists them, still with no finding', async () => {
  const [dump] = dumpsIn((await run('', '--all')).stderr);
  expect([functionsIn(dump), dump.findings]).toEqual([['pump', 'flush'], []]);
});

test.each([
  ['a call that the program waits for', '(async function main() { await logger.close(); })();', ['main', 'close']],
  ['a call that the program made and left', 'logger.close();', ['close']],
  [
    "a loop that is stuck in the program's callback",
    'logger.write(async function format() { await new Promise(() => {}); });',
    ['pump', 'format'],
  ],
])('%s is still a finding', async (_, source, functions) => {
  const [dump] = dumpsIn((await run(source)).stderr);
  expect([kindsIn(dump), functionsIn(dump)]).toEqual([['never-settles'], functions]);
});

test('a deadlock inside a package is still a finding', async () => {
  const [dump] = dumpsIn((await run('tangle();')).stderr);
  expect([kindsIn(dump), functionsIn(dump)]).toEqual([['deadlock'], ['tangle']]);
});

test('an installed tool that is run through its link counts as the program', async () => {
  const tool = `${PRELUDE} (async function main() { await new Promise(() => {}); })();`;
  const cwd = writeFiles({ ...LOGGER, 'node_modules/tool/cli.js': tool });
  symlinkSync(join(cwd, 'node_modules/tool/cli.js'), join(cwd, 'tool.js'));
  const [dump] = dumpsIn((await runNode([CLI, 'run', '--format', 'json', 'tool.js'], { cwd })).stderr);
  expect([kindsIn(dump), functionsIn(dump)]).toEqual([['never-settles'], ['main']]);
});

test.each([
  `require('node:events').once(process, 'SIGTERM')`,
  `new Promise((resolve) => process.on('SIGHUP', resolve))`,
  `require('node:events').once(new AbortController().signal, 'abort')`,
])('a callback on %s is no finding, but an await of it is', async (event) => {
  const [listening, waiting] = await Promise.all([
    run(`${event}.then(() => {});`),
    run(`(async () => { await ${event}; })();`),
  ]);
  expect([listening.stderr, dumpsIn(waiting.stderr).flatMap(kindsIn)]).toEqual(['', ['never-settles']]);
});

test('the losers of races are not printed when a program ends, but are in its file', async () => {
  const source = `async function limit() { await new Promise(() => {}); } Promise.race([limit(), 1]);`;
  const saving = startRun(['--output', 'dump.json', 'app.cjs'], source);
  const registered = runNode(['--import', 'taskscope/register', 'app.cjs'], { cwd: saving.cwd });
  const [printed, alone] = await Promise.all([run(source), registered, saving.ended]);
  expect([printed.stderr, alone.stderr]).toEqual(['', '']);
  expect(readJson(join(saving.cwd, 'dump.json')).stacks).toMatchObject([{ abandoned: true }]);
});

const NAP = `const timers = require('node:timers/promises'); const nap = () => timers.setTimeout(600_000, null, { ref: false });`;

test.each([
  `(async () => { for (;;) await nap(); })();`,
  `(async () => { while (true) await new Promise((resolve) => setTimeout(resolve, 600_000).unref()); })();`,
  `(async () => { for await (const _ of timers.setInterval(600_000, null, { ref: false })); })();`,
  `(async () => { for (;;) await timers.setTimeout(600_000, null, { ref: false, signal: new AbortController().signal }); })();`,
  `(async function tick() { await nap(); void tick(); })();`,
  `const stop = new Promise(() => {}); (async () => { for (;;) await Promise.race([nap(), stop]); })();`,
  `require('taskscope').task('flush', async () => { for (;;) await nap(); });`,
  `nap().then(() => process.exit(1));`,
])('a loop or a callback on an unreferenced timer is not reported: %s', async (source) => {
  expect(await run(NAP + source, '--strict')).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  `(async () => { await nap(); console.log('done'); })();`,
  `(async () => { for (const item of [1, 2]) await nap(); })();`,
  `(async () => { for (;;) await new Promise(() => {}); })();`,
])('a task that the end of the process leaves with work to do is a finding: %s', async (source) => {
  expect(dumpsIn((await run(NAP + source)).stderr).map(kindsIn)).toEqual([['never-settles']]);
});

test("an installed tool's own listener is not reported", async () => {
  const tool = `(async () => { for await (const _ of require('node:events').on(process, 'peer-failed')); })();`;
  const { ended } = startRun(['--strict', 'node_modules/tool/cli.js'], { 'node_modules/tool/cli.js': tool });
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test("a timer's finding names the package that set it, and the user's line that led there", async () => {
  const running = startRun(['app.cjs'], {
    'node_modules/driver/index.js': `exports.poll = () => setInterval(() => {}, 600_000);`,
    'node_modules/orm/index.js': `setImmediate(() => { require('driver').poll(); console.log('ready'); });`,
    'app.cjs': `require('orm'); (async () => { await new Promise((resolve) => (globalThis.kept = resolve)); })();`,
  });
  await running.printed(/ready/);
  running.child.kill('SIGINT');
  expect((await running.ended).stderr).toMatch(/keeps alive: interval .*\(app\.cjs:1, through driver\)/);
});
