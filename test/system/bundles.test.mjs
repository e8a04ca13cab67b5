import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { lineOf, ROOT, runNode } from '../support/program.mjs';

const SERVICE = `
import { createServer } from 'node:http';
import { createHandler, snapshot, snapshotThreads, task, track, watch } from 'taskscope';
track();
const waiters = [];
async function getToken() {
  await new Promise((resolve) => waiters.push(resolve)); // wait
}
task('login', getToken); // start
const reports = [];
const watchdog = watch({ stuckAfterMs: 50, blockedAfterMs: 100, onReport: (report) => reports.push(...report.findings) });
const saw = (kind) => reports.some((finding) => finding.kind === kind);
function spin() {
  while (!saw('blocked'));
}
const server = createServer(createHandler()).listen(0, '127.0.0.1', async () => {
  while (!saw('long-wait')) await new Promise((resolve) => setTimeout(resolve, 10));
  spin();
  watchdog.stop();
  const get = (format) => fetch('http://127.0.0.1:' + server.address().port + '?format=' + format);
  const statuses = await Promise.all(['tree', 'html', 'pprof'].map(async (format) => (await get(format)).status));
  const [{ notes }] = await snapshotThreads();
  const stack = snapshot().toJSON().stacks.find(({ name }) => name === 'login');
  console.log(JSON.stringify({ stack, statuses, notes, blocked: reports.find(({ kind }) => kind === 'blocked').message }));
  process.exit(waiters.length - 1);
});`;

const withEsbuild = (options) => (entry, outfile) =>
  build({ entryPoints: [entry], outfile, bundle: true, platform: 'node', logLevel: 'silent', ...options });
const withWebpack = (options) => async (entry, file) => {
  const output = { path: join(file, '..'), filename: 'out.cjs' };
  const stats = await promisify(webpack)({ entry, output, target: 'node', devtool: false, ...options });
  return stats.toJson({ all: false, errors: true, warnings: true });
};

/** Bundles the service, and runs it where there is no node_modules. */
async function runBundled(bundle, name) {
  const scratch = mkdtempSync(join(tmpdir(), 'taskscope-bundle-'));
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true }));
  const [project, out] = [join(scratch, 'project'), join(scratch, 'out')];
  const installed = join(project, 'node_modules/taskscope');
  mkdirSync(installed, { recursive: true });
  for (const part of ['dist', 'package.json']) cpSync(join(ROOT, part), join(installed, part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
  writeFileSync(join(project, 'service.mjs'), SERVICE);
  expect(await bundle(join(project, 'service.mjs'), join(out, name))).toMatchObject({ errors: [], warnings: [] });
  rmSync(project, { recursive: true });
  const { code, stdout, stderr } = await runNode([name], { cwd: out });
  expect([code, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

const shown = (frames) => frames.filter(({ hidden }) => !hidden);

test.each([
  ['esbuild, as CommonJS', withEsbuild({ format: 'cjs' }), 'out.cjs'],
  ['esbuild, as an ES module', withEsbuild({ format: 'esm' }), 'out.mjs'],
  ['webpack', withWebpack({ mode: 'production', optimization: { minimize: false } }), 'out.cjs'],
  ['webpack, for development', withWebpack({ mode: 'development' }), 'out.cjs'],
])('tracking, the handler and the watchdog work in a bundle by %s', async (_, bundle, name) => {
  const { stack, statuses, notes, blocked } = await runBundled(bundle, name);
  expect(shown(stack.frames)).toMatchObject([
    { functionName: 'getToken', source: expect.stringContaining('waiters.push') },
  ]);
  expect(shown(stack.origin).at(-1).source).toMatch(/\(['"]login['"], getToken\)/);
  expect(statuses).toEqual([200, 200, 200]);
  // The loop may be interrupted inside its condition.
  expect(blocked).toMatch(/spin (?:→ saw )?(?:→ <anonymous> )?\(/);
  expect(notes).toEqual([expect.stringContaining("Other threads can't be read from inside a bundle")]);
});

test('a minified bundle with a source map gives the original lines', async () => {
  const { stack } = await runBundled(withEsbuild({ format: 'cjs', minify: true, sourcemap: true }), 'out.cjs');
  expect(shown(stack.frames)).toMatchObject([{ functionName: 'getToken', line: lineOf(SERVICE, 'wait') }]);
  expect(shown(stack.origin).at(-1).line).toBe(lineOf(SERVICE, 'start'));
});
