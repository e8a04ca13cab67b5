import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { lineOf, runNode } from '../support/program.mjs';
import { dumpsIn, functionsIn, kindsIn, startRun, STUCK } from './start-run.mjs';

const PRINT_STACK = `console.log(new Error('own').stack.split('\\n')[1]);`;

/** Runs app.cjs with and without taskscope, checks that it behaves alike, and returns its output and its dump. */
async function compare(files, flags = []) {
  const run = startRun(['--format', 'json', '--', process.execPath, ...flags, 'app.cjs'], files);
  const [{ code, stdout, stderr }, plain] = await Promise.all([
    run.ended,
    runNode([...flags, 'app.cjs'], { cwd: run.cwd }),
  ]);
  expect({ code, stdout }).toEqual({ code: 0, stdout: plain.stdout });
  const [dump] = dumpsIn(stderr);
  expect(dump.stacks.flatMap(({ error }) => error ?? [])).toEqual([]);
  expect(kindsIn(dump)).toEqual(['never-settles']);
  return { stdout, dump, frame: dump.stacks[0].frames.at(-1) };
}

test.each(['AsyncHooksContextManager', 'AsyncLocalStorageContextManager'])(
  "OpenTelemetry's %s keeps each task's context",
  async (name) => {
    const { stdout, dump } = await compare(`
      const { context, createContextKey } = require('@opentelemetry/api');
      context.setGlobalContextManager(new (require('@opentelemetry/context-async-hooks').${name})().enable());
      const key = createContextKey('user');
      async function handle() {
        await new Promise(setImmediate);
        console.log(context.active().getValue(key));
        await new Promise(() => {});
      }
      for (const user of ['first', 'second']) context.with(context.active().setValue(key, user), handle);`);
    expect([stdout, functionsIn(dump)]).toEqual(['first\nsecond\n', ['handle', 'handle']]);
  },
);

test.each([
  ['--enable-source-maps', '', ['--enable-source-maps']],
  ['an installed source-map-support', `require('source-map-support').install();`, []],
])('with %s, the program and the dump both show the original lines', async (_, setup, flags) => {
  const source = `type Row = 1;\n${STUCK}\nprocess.on('exit', () => { ${PRINT_STACK} }); // prints`;
  const options = { loader: 'ts', minify: true, sourcemap: 'inline', sourcefile: 'store.ts' };
  const files = { 'app.cjs': `${setup} require('./store.cjs');`, 'store.cjs': transformSync(source, options).code };
  const { stdout, frame } = await compare(files, flags);
  expect(stdout).toContain(`store.ts:${lineOf(source, 'prints')}:`);
  expect(frame).toMatchObject({ file: expect.stringMatching(/store\.ts$/), line: lineOf(source, 'stuck') });
});

test.each([
  ['a frozen Error', '[Error, Error.prototype, Promise.prototype, Object.prototype].forEach(Object.freeze);', []],
  ['--frozen-intrinsics', '', ['--frozen-intrinsics']],
  ["the program's own stack format", `Error.stackTraceLimit = 0; Error.prepareStackTrace = () => '\\nmine';`, []],
])('%s changes neither the dump nor error stacks', async (_, setup, flags) => {
  const { frame } = await compare(`${setup} ${STUCK} process.on('exit', () => { ${PRINT_STACK} });`, flags);
  expect(frame).toMatchObject({ functionName: 'save', line: lineOf(STUCK, 'stuck') });
});

test('a fake clock gets no timer of ours, and has no say in the times of a dump', async () => {
  const before = Date.now();
  const { stdout, dump } = await compare(`
    const clock = require('@sinonjs/fake-timers').install();
    (async function nap() { await new Promise((resolve) => setTimeout(resolve, 2e9)); })();
    clock.tick(1e9);
    process.on('exit', () => require('node:fs').writeSync(1, String(clock.countTimers())));`);
  expect([stdout, functionsIn(dump)]).toEqual(['1', ['nap']]);
  expect(Date.parse(dump.process.takenAt)).toBeGreaterThanOrEqual(before);
  expect(dump.stacks[0].waitingMs).toBeLessThanOrEqual(Date.now() - before);
});

test('a task is followed into a vm context, and its source is shown though it has no file', async () => {
  const { dump, frame } = await compare(`
    const source = '(async function plugin() {\\n  await new Promise(() => {});\\n})';
    const plugin = require('node:vm').runInNewContext(source, {}, { filename: 'plugin.js' });
    (async function host() { await plugin(); })();`);
  expect(functionsIn(dump)).toEqual(['host', 'plugin']);
  expect(frame).toMatchObject({ line: 2, source: expect.stringContaining('await new Promise') });
});

test('a program that ends while it is still importing taskscope is reported', async () => {
  const files = {
    'app.mjs': `import './quit.mjs'; import 'taskscope';`,
    'quit.mjs': `${STUCK} process.exit();`,
  };
  const [dump] = dumpsIn((await startRun(['--format', 'json', 'app.mjs'], files).ended).stderr);
  expect(functionsIn(dump)).toEqual(['save']);
});
