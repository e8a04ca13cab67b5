import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync as babel } from '@babel/core';
import { transformSync as esbuild } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { evaluate, lineOf, ROOT, writeFiles } from '../support/program.mjs';

const SOURCE = `
const never = new Promise(() => {});
const tick = () => new Promise((resolve) => setImmediate(resolve));
class Store {
  async save(ready) {
    await tick();
    await new Promise(() => ready()); // save
  }
}
async function fifth(ready) {
  await new Store().save(ready); // fifth
}
const fourth = async (ready) => {
  await fifth(ready); // fourth
};
async function third(ready) {
  await fourth(ready); // third
}
async function second(ready) {
  await third(ready); // second
}
async function background() {
  await new Promise(() => {}); // background
}
async function stored() {
  const early = new Promise(() => {}); // early
  await early;
}
async function first(ready) {
  background();
  stored();
  await second(ready); // first
}
export { first, never };
`;

const withMap = ({ code, map }) => ({ 'lib.mjs': `${code}\n//# sourceMappingURL=lib.map`, 'lib.map': map });
const byEsbuild = (options) =>
  esbuild(SOURCE, { target: 'es2016', sourcefile: 'source.mjs', sourcemap: true, ...options });
const byBabel = () => {
  const plugins = ['@babel/plugin-transform-async-to-generator'];
  const { code, map } = babel(SOURCE, { plugins, cwd: ROOT, sourceMaps: true, sourceFileName: 'source.mjs' });
  return { code, map: JSON.stringify(map) };
};
const byTsc = () => {
  const cwd = writeFiles({ 'source.mjs': SOURCE });
  const options = '--ignoreConfig --allowJs --noCheck --target es2016 --module es2020 --sourceMap --outDir out';
  execFileSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...options.split(' '), 'source.mjs'], {
    cwd,
  });
  const read = (name) => readFileSync(join(cwd, 'out', name), 'utf8');
  return { code: read('source.mjs').replace(/\/\/# source.*/, ''), map: read('source.mjs.map').replace('../', '') };
};

const stacksWith = async (files) => {
  const program = `
    import { snapshot, track } from 'taskscope';
    import { first } from './lib.mjs';
    track();
    await new Promise((ready) => setImmediate(() => first(ready)));
    console.log(JSON.stringify(snapshot()));`;
  const { stacks } = await evaluate(program, { files: { ...files, 'source.mjs': SOURCE } });
  return stacks.map(({ frames }) => frames.filter(({ hidden }) => !hidden)).filter(({ length }) => length > 0);
};
const CHAIN = ['first', 'second', 'third', 'fourth', 'fifth', 'save'];

describe.each([
  ['tsc', byTsc],
  ['Babel', byBabel],
  ['esbuild', byEsbuild],
])('async functions that %s compiled to generators', (_, compile) => {
  test('are one task each, on the original await lines, and an unknown line is marked', async () => {
    const [main, background, stored, ...others] = await stacksWith(withMap(compile()));
    const places = (frames) => frames.map(({ kind, functionName, line }) => [kind, functionName, line]);
    expect(places(main)).toEqual(CHAIN.map((name) => ['await', name, lineOf(SOURCE, name)]));
    expect(main.at(-1).className).toBe('Store');
    expect(places(background)).toEqual([['await', 'background', lineOf(SOURCE, 'background')]]);
    expect(stored).toMatchObject([{ functionName: 'stored', approximate: true }]);
    expect(stored[0].line).not.toBe(lineOf(SOURCE, 'early'));
    expect(others).toEqual([]);
  });

  test('keep their names and show the yield when there is no source map', async () => {
    const [main] = await stacksWith({ 'lib.mjs': compile().code });
    expect(main.map(({ functionName }) => functionName)).toEqual(CHAIN);
    for (const { source } of main) expect(source).toMatch(/^yield /);
  });
});

test('a minified helper is known by its shape', async () => {
  const [main] = await stacksWith(withMap(byEsbuild({ minify: true, format: 'esm' })));
  expect(main.map(({ functionName, line }) => [functionName, line])).toEqual(
    CHAIN.map((name) => [name, lineOf(SOURCE, name)]),
  );
});

test('a hand-made promise with a then of its own is not taken for a compiled call', async () => {
  const code = `export function first(ready) {
    async function work() { await new Promise(() => ready()); }
    async function wait() { await new Promise((resolve, reject) => work().then(resolve, reject)); }
    wait();
  }`;
  const stacks = await stacksWith({ 'lib.mjs': code });
  expect(stacks.map((frames) => frames.filter(({ kind }) => kind === 'await').length)).toEqual([1, 1]);
});

test('a compiled function that returned a pending promise keeps its frame', async () => {
  const source = `async function hang(ready) { return new Promise(() => setImmediate(ready)); }
    export async function first(ready) { await hang(ready); }`;
  const [main] = await stacksWith({ 'lib.mjs': esbuild(source, { target: 'es2016' }).code });
  expect(main).toMatchObject([
    { kind: 'await', functionName: 'first' },
    { kind: 'return', functionName: 'hang', source: expect.stringMatching(/^return new Promise/) },
  ]);
});
