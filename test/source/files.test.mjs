import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate, ROOT, startNode } from '../support/program.mjs';
import { PRELUDE } from './prelude.mjs';

const LIBRARY = 'class Größe {\n\tstatic 测量() { /* 😀 */ return site(); }\n}\n';
const EXPECTED = {
  className: 'Größe',
  functionName: '测量',
  line: 2,
  column: 32,
  source: LIBRARY.split('\n')[1].trim(),
};
const EXPORTS = { 'lib.mjs': 'export default Größe.测量;', 'lib.cjs': 'module.exports = Größe.测量;' };
const KINDS = Object.keys(EXPORTS);

function locateIn(name, { text = LIBRARY, program = '', flags } = {}) {
  const source = `${PRELUDE}\nimport run from './${name}';\n${program}\nprint(run());`;
  return evaluate(source, { files: { [name]: text + EXPORTS[name] }, flags });
}

test.for(KINDS)('CRLF and names outside ASCII leave a position in %s as it is', async (name) => {
  expect(await locateIn(name, { text: LIBRARY.replaceAll('\n', '\r\n') })).toMatchObject({ ...EXPECTED, notes: [] });
});

test.for(KINDS)('a byte-order mark is no column in %s', async (name) => {
  const found = await locateIn(name, { text: `\uFEFF${LIBRARY.replace('\n', '')}` });
  expect(found).toMatchObject({ className: 'Größe', line: 1, column: 45, source: expect.stringMatching(/^class/) });
});

test('many files that have gone get one note', async () => {
  const names = ['a', 'b', 'c', 'd', 'e'].map((name) => `${name}.mjs`);
  const files = Object.fromEntries(
    names.map((name) => [name, 'export default async () => { await globalThis.never; };']),
  );
  const program = `import { rmSync } from 'node:fs'; import { snapshot, track } from 'taskscope';
    track();
    globalThis.never = new Promise((resolve) => (globalThis.end = resolve));
    for (const name of ${JSON.stringify(names)}) void (await import('./' + name)).default(), rmSync(name);
    console.log(JSON.stringify(snapshot().notes));`;
  expect(await evaluate(program, { files })).toEqual([
    expect.stringMatching(/a\.mjs is not on disk\. The same goes for 4 more files\./),
  ]);
});

test('a byte-order mark is no column in a file that was required', async () => {
  const program = `${PRELUDE} import Module from 'node:module'; print(Module.createRequire(import.meta.url)('./lib.cjs'));`;
  const found = await evaluate(program, { files: { 'lib.cjs': '\uFEFFmodule.exports = site();' } });
  expect(found).toMatchObject({ line: 1, column: 18 });
});

test.for(KINDS)('a shebang is a line in %s', async (name) => {
  expect(await locateIn(name, { text: `#!/usr/bin/env node\n${LIBRARY}` })).toMatchObject({ ...EXPECTED, line: 3 });
});

test.for(
  KINDS.flatMap((name) => [
    [name, 'writeFileSync'],
    [name, 'rmSync'],
  ]),
)('%s keeps its loaded text after %s', async ([name, change]) => {
  const program =
    change === 'rmSync'
      ? `fs.rmSync('${name}');`
      : `fs.writeFileSync('${name}', ${JSON.stringify(LIBRARY.replace('return', 'delete'))});`;
  expect(await locateIn(name, { program })).toMatchObject({
    ...EXPECTED,
    notes: [
      expect.stringContaining(`${name} ${change === 'rmSync' ? 'is not on disk' : 'was changed after it was loaded'}.`),
    ],
  });
});

test.for([
  ['stdin', []],
  ['--eval', ['--eval', `${PRELUDE} print(site());`]],
])('a module from %s has its text, and no note of a file', async ([, args]) => {
  const { child, ended } = startNode(['--input-type=module'].concat(args));
  child.stdin.end(args.length === 0 ? `${PRELUDE} print(site());` : undefined);
  expect(JSON.parse((await ended).stdout)).toMatchObject({
    source: expect.stringContaining('print(site())'),
    notes: [],
  });
});

test('a file that was saved again unchanged gets no note', async () => {
  const program = "fs.writeFileSync('lib.mjs', fs.readFileSync('lib.mjs'));";
  expect(await locateIn('lib.mjs', { program })).toMatchObject({ ...EXPECTED, notes: [] });
});

test("a changed file of another process gives no text, since its code can't be asked for", async () => {
  const program = `import { locateForProcess } from '${join(ROOT, 'dist/source/script.js')}'; locateForProcess({ startedAt: 1 });`;
  expect(await locateIn('lib.mjs', { program })).toMatchObject({
    line: 2,
    source: null,
    notes: [expect.stringContaining('was written after the process started')],
  });
});

test("a file that is too long to parse keeps its text and V8's function name", async () => {
  const found = await locateIn('lib.mjs', { text: `${LIBRARY}/*${' '.repeat(2 ** 22)}*/` });
  expect(found).toMatchObject({ ...EXPECTED, className: null });
});

test('a very long line is cut around the column', async () => {
  const padding = `/*${'😀'.repeat(500)}*/`;
  const { source } = await locateIn('lib.mjs', { text: LIBRARY.replace('return site();', `${padding} $& ${padding}`) });
  expect(source).toMatch(/^…😀+\*\/ return site\(\); \/\*😀+…$/u);
  expect(source.length).toBeLessThanOrEqual(202);
});

test("a module's query and a data URL's code stay out of the position", async () => {
  const files = { 'lib.mjs': LIBRARY + EXPORTS['lib.mjs'] };
  const locateImport = (url) => evaluate(`${PRELUDE}\nprint((await import('${url}')).default());`, { files });
  expect(await locateImport('./lib.mjs?token=1')).toMatchObject({
    ...EXPECTED,
    file: expect.stringMatching(/\/lib\.mjs$/),
  });
  expect(await locateImport('data:text/javascript,export default () => site()')).toMatchObject({
    file: 'data:text/javascript',
  });
});

test('code that a loader changed without a map is not read from the file', async () => {
  const program = `import Module from 'node:module';
const require = Module.createRequire(import.meta.url);
require.extensions['.cjs'] = (module, file) => module._compile('\\n\\n' + fs.readFileSync(file, 'utf8'), file);
print(require('./lib.cjs')());`;
  const found = await evaluate(`${PRELUDE}\n${program}`, { files: { 'lib.cjs': LIBRARY + EXPORTS['lib.cjs'] } });
  expect(found).toMatchObject({ ...EXPECTED, line: 4 });
});
