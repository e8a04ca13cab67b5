import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as main from '../../dist/index.js';
import * as inspect from '../../dist/inspect/index.js';
import { ROOT, runNode, writeFiles } from '../support/program.mjs';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const FLAGS = ['--ignoreConfig', '--noEmit', '--strict', '--checkJs', '--skipLibCheck', '--pretty', 'false'];
const TARGET = ['--module', 'nodenext', '--target', 'esnext', '--types', 'node'];

/** An example may use the reader's own names and packages, of which nothing is known. */
const THE_READERS = /TS(2304|2552|2582|2593|18004|7016):|TS(2307|2882): (?!.*'taskscope)/;
/** JavaScript has no way to say these but comments, which an example does without. */
const UNANNOTATED = /^\S+\.[cm]js\(.* TS(700[568]|7019|703[14]|705[357]):/;

const NONSENSE = `import { registerGlue, type Glue, type GlueGlobal } from 'taskscope';
export const all: Glue[] = [
  // @ts-expect-error A number is no item.
  { name: 'a', unwrap: () => 42 },
  // @ts-expect-error Nor is a string.
  { name: 'a', unwrapContext: () => 'generator' },
  // @ts-expect-error The && gives false, which is not "not mine".
  { name: 'a', unwrap: (item) => item instanceof Map && item.values() },
  // @ts-expect-error There is no such change.
  { name: 'a', elaborateFrame: () => ({ hidden: true }) },
  // @ts-expect-error Nor this.
  { name: 'a', elaborateContext: () => 'a lock' },
  // @ts-expect-error A hook is synchronous.
  { name: 'a', describeLeaf: async () => ({ description: 'a lock' }) },
  // @ts-expect-error A cause has three parts.
  { name: 'a', findCause: () => ({ why: 'It is closed.' }) },
];
// @ts-expect-error The hook is misspelt.
registerGlue({ name: 'a', describeleaf: () => undefined });
// @ts-expect-error The queue takes functions.
(globalThis as GlueGlobal)[Symbol.for('taskscope.glue')]?.push({ name: 'a' });
`;

test('the examples of the docs pass a strict type check, and glue that returns nonsense does not', async () => {
  const files = Object.assign({ 'nonsense.mts': NONSENSE }, ...PAGES.map(examplesOf));
  expect(Object.keys(files).length).toBeGreaterThan(PAGES.length);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr } = await runNode([tsc, ...FLAGS, ...TARGET, ...Object.keys(files)], {
    cwd: writeFiles(files),
  });
  const errors = stdout
    .split(/\n(?! )/)
    .filter((error) => error && !THE_READERS.test(error) && !UNANNOTATED.test(error));
  expect([errors, stderr]).toEqual([[], '']);
});

/** Each example as a file, with its lines numbered as in the page. One that starts with a file's name is that file. */
function examplesOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const files = {};
  for (const { 1: language, 2: code, index } of text.matchAll(/^```(js|ts)\n(.*?)^```$/gms)) {
    const line = text.slice(0, index).split('\n').length;
    const extension = `.${/\brequire\(|\bmodule\.exports\b/.test(code) ? 'c' : 'm'}${language}`;
    const name = /^\/\/ ([\w-]+\.m[jt]s)\n/.exec(code)?.[1];
    const path = name && !(`${page}/${name}` in files) ? `${page}/${name}` : `${page}/${line}${extension}`;
    files[path] = completed(code, line, extension.startsWith('.c'));
  }
  return files;
}

/** Imports what the example takes for granted, and puts a lone hook into some glue. */
function completed(code, line, isCommonJs) {
  const isTaken = (name) => new RegExp(`(import|const|function|class)\\b[^=(;]*\\b${name}\\b`).test(code);
  const imports = Object.entries({ taskscope: main, 'taskscope/inspect': inspect }).map(([from, exports]) => {
    const names = `{ ${Object.keys(exports)
      .filter((name) => !isTaken(name))
      .join(', ')} }`;
    return isCommonJs ? `const ${names} = require('${from}');` : `import ${names} from '${from}';`;
  });
  const isHook = /^\*?\w+\(.*\) \{\n/.test(code) && code.endsWith('\n}\n');
  const [before, after] = isHook ? ["registerGlue({ name: 'example',", '});'] : ['', ''];
  return `${imports.join(' ')} ${before}${'\n'.repeat(line)}${code}${after}`;
}
