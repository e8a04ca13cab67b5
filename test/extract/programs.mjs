import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { evaluate, NODE_MAJOR, ROOT, runNode, writeFiles } from '../support/program.mjs';

const PRELUDE = `
  import { annotate, customize, extract, extractOutermost, extractSince, extractUntil } from 'taskscope';
  import { registerGlue, snapshot, StackSlice, task, track } from 'taskscope';
  import { never, outline, print, settle } from '${new URL('outline.mjs', import.meta.url)}';
`;

/** Runs a program that has taskscope and outline.mjs in scope, and returns what it prints. */
export const run = (source, options) => evaluate(PRELUDE + source, options);

const ESBUILD = { entryPoints: ['app.ts'], outdir: 'out', format: 'esm', target: 'es2022', sourcemap: true };
const TSC = ['app.ts', '--rootDir', '.', '--outDir', 'out', '--target', 'es2022', '--module', 'esnext', '--noCheck'];

const BUILDS = {
  esbuild: (cwd) => buildSync({ ...ESBUILD, absWorkingDir: cwd }),
  'minified esbuild': (cwd) => buildSync({ ...ESBUILD, absWorkingDir: cwd, minify: true }),
  tsc: (cwd) => tsc(cwd, '--sourceMap'),
  'tsc with no source map': (cwd) => tsc(cwd),
  'tsc with experimentalDecorators': (cwd) => tsc(cwd, '--sourceMap', '--experimentalDecorators'),
};

/** The ways in which `using` reaches this version of Node. */
export const USING_FORMS = ['esbuild', 'tsc', ...(NODE_MAJOR >= 24 ? ['native'] : [])];

/** The same as {@link run}, after a compiler. */
export async function runCompiled(form, source) {
  if (form === 'native') return run(source);
  if (form === 'tsx') return run(source, { name: 'app.mts', flags: ['--import', 'tsx'] });
  const cwd = writeFiles({ 'app.ts': PRELUDE + source });
  BUILDS[form](cwd);
  const { stdout, stderr } = await runNode(['out/app.js'], { cwd });
  if (stdout === '') throw new Error(stderr);
  return JSON.parse(stdout);
}

function tsc(cwd, ...flags) {
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [compiler, '--ignoreConfig', ...TSC, ...flags], { cwd });
  if (status !== 0) throw new Error(String(stdout));
}
