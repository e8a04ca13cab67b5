// @module-tag one-node
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { getClassName, parseFile } from '../../dist/inspect/index.js';
import { evaluate, writeFiles } from '../support/program.mjs';
import { codeThrownBy } from './load.mjs';

const write = (name, text) => join(writeFiles({ [name]: text }), name);
const namesIn = (file, count) => Array.from({ length: count }, (_, index) => getClassName(file, index + 1));

const NESTED = `// class Comment {
class Größe {
  method() {
    const Inner = class {
      field = 'class Text {';
    };
    return new (class {
      anonymous() {}
    })();
  }
}
run();
`;
const NAMES = [null, 'Größe', 'Größe', 'Inner', 'Inner', 'Inner', null, null, null, 'Größe', 'Größe', null, null];

test.for([
  ['a clean file', NESTED],
  ['a byte-order mark', `\uFEFF${NESTED}`],
  ['CRLF', NESTED.replaceAll('\n', '\r\n')],
  ['a shebang', NESTED.replace('//', '#!/usr/bin/env node')],
  ['tabs', NESTED.replaceAll('  ', '\t')],
  ['UTF-16', Buffer.from(`\uFEFF${NESTED}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${NESTED}`, 'utf16le').swap16()],
])('each line has its innermost class, with %s', ([, text]) => {
  expect(namesIn(write('a.js', text), NAMES.length)).toEqual(NAMES);
});

test.for([
  ['a.ts', '@Component({})\nexport abstract class A<T> {\n  constructor(@Inject() private b = <T>c) {}\n}'],
  ['a.mts', '\nexport @sealed class A {\n  @logged accessor b = 1;\n}'],
  ['a.d.ts', 'export const b: number;\nexport class A {\n  c(): void;\n}'],
  ['a.tsx', '\nclass A extends B<C> {\n  render = (): D => <p>class E {f}</p>;\n}'],
  ['a.jsx', '\nclass A {\n  render() { return <></>; }\n}'],
  ['a.cjs', 'with (b) { c = 010; }\nmodule.exports = class A {\n  d() {}\n}; return;'],
])('it reads the dialect of %s', ([name, text]) => {
  expect(namesIn(write(name, text), 3)).toEqual([null, 'A', 'A']);
});

test('a column decides between classes on one line, and the path may be a URL', () => {
  const url = pathToFileURL(write('a b.js', 'class A { a() {} } class B { b() {} }'));
  expect([getClassName(url, 1, 11), getClassName(url.href, 1, 30), getClassName(url, 9, 1)]).toEqual(['A', 'B', null]);
});

test('a change is noticed at once, even when the size stays', () => {
  const file = write('a.js', '');
  for (let count = 100; count < 200; count++) {
    writeFileSync(file, `class C${count} {\n}`);
    parseFile(file);
    expect(getClassName(file, 2)).toBe(`C${count}`);
  }
});

test('a file that gives no answer gets an error that says why', () => {
  const files = {
    'open.js': 'class A {',
    'words.js': 'class A {}\nthese are words',
    'long.js': ' '.repeat(2 ** 22 + 1),
  };
  const folder = writeFiles({ ...files, 'huge.js': '' });
  truncateSync(join(folder, 'huge.js'), 2 ** 26 + 1);
  const codes = ['gone.js', '.', ...Object.keys(files), 'huge.js'].map((name) =>
    codeThrownBy(() => getClassName(join(folder, name), 1)),
  );
  expect(codes).toEqual(['missing-file', 'missing-file', 'syntax', 'syntax', 'too-large', 'too-large']);
  expect(() => parseFile(join(folder, 'words.js'))).toThrow(/words\.js: Missing semicolon.*\(2:5\)/);
  expect(() => parseFile(7)).toThrow(TypeError);
  expect(() => getClassName(join(folder, 'open.js'), '1')).toThrow(TypeError);
});

test('the cache stops growing', async () => {
  const source = `import { writeFileSync } from 'node:fs';
import { parseFile } from 'taskscope/inspect';
const text = \`class A { method() { return call(1, 2); } } // \${'-'.repeat(150)}\\n\`;
const heapAfter = (first) => {
  for (let index = first; index < first + 60; index++) {
    writeFileSync(\`\${index}.js\`, \`{\${text}}\`.repeat(100));
    parseFile(\`\${index}.js\`);
  }
  gc();
  return process.memoryUsage().heapUsed;
};
gc();
console.log(JSON.stringify([process.memoryUsage().heapUsed, heapAfter(0), heapAfter(60)]));`;
  const [empty, full, later] = await evaluate(source, { flags: ['--expose-gc'] });
  expect(later - full).toBeLessThan((full - empty) / 4);
});
