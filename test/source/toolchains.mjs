import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from '@babel/core';
import { buildSync } from 'esbuild';
import { NODE_MAJOR, ROOT, runNode, writeFiles } from '../support/program.mjs';

/** Each builds `app.ts` in a folder, and returns the arguments with which Node runs it. */
export const TOOLCHAINS = {
  tsc: (cwd) => tsc(cwd, '--sourceMap'),
  'tsc with an inline map': (cwd) => tsc(cwd, '--inlineSourceMap', '--inlineSources'),
  'tsc for ES2016': (cwd) => tsc(cwd, '--sourceMap', '--target', 'es2016'),
  'tsc and --enable-source-maps': (cwd) => ['--enable-source-maps', ...tsc(cwd, '--sourceMap')],
  'a minified esbuild bundle': (cwd) => esbuild(cwd, { minify: true }),
  'a minified CommonJS bundle with an inline map': (cwd) =>
    esbuild(cwd, { minify: true, format: 'cjs', sourcemap: 'inline', outfile: 'out/app.cjs' }),
  Babel: (cwd) => {
    const options = { filename: join(cwd, 'app.ts'), presets: ['@babel/preset-typescript'], sourceMaps: 'inline' };
    writeFileSync(join(cwd, 'app.mjs'), transformSync(readFileSync(options.filename, 'utf8'), options).code);
    return ['app.mjs'];
  },
  tsx: () => ['--import', 'tsx', 'app.ts'],
  'tsx as CommonJS': (cwd) => {
    writeFileSync(join(cwd, 'package.json'), '{}');
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/taskscope'));
    return ['--import', 'tsx', 'app.ts'];
  },
  ...(NODE_MAJOR >= 22 && { "Node's type stripping": () => ['app.ts'] }),
};

/** Builds and runs a TypeScript program that prints one JSON value. Returns that, and the original's path. */
export async function runBuilt(build, source, { files, afterBuild } = {}) {
  const cwd = writeFiles({ ...files, 'app.ts': source });
  const args = build(cwd);
  afterBuild?.(cwd);
  const { code, stdout, stderr } = await runNode(args, { cwd });
  if (code !== 0) throw new Error(`The program ended with ${code}:\n${stdout}${stderr}`);
  return { value: JSON.parse(stdout), file: join(cwd, 'app.ts'), cwd };
}

export function tsc(cwd, ...flags) {
  const fixed = ['--ignoreConfig', '--noCheck', '--module', 'nodenext', '--rootDir', '.', '--outDir', 'out'];
  execFileSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...fixed, ...flags, 'app.ts'], {
    cwd,
  });
  return ['out/app.js'];
}

export function esbuild(cwd, { outfile = 'out/app.mjs', ...options }) {
  const fixed = { entryPoints: ['app.ts'], bundle: true, platform: 'node', external: ['taskscope'], target: 'node20' };
  buildSync({ ...fixed, absWorkingDir: cwd, format: 'esm', sourcemap: true, outfile, ...options });
  return [outfile];
}
