// @module-tag one-node
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ScriptMap } from '../../dist/source/script-map.js';
import { writeFiles } from '../support/program.mjs';

const VALID = { version: 3, sources: ['cart.ts'], names: ['total'], mappings: 'AAAAA,IAAI' };
const read = (fields, path = '/app/dist/cart.map') => new ScriptMap({ ...VALID, ...fields }, path);
const section = (line, column, fields) => ({ offset: { line, column }, map: { ...VALID, ...fields } });
const indexed = (...sections) => ({ mappings: undefined, sections });

test.for([
  ['another version', { version: 4 }],
  ['no version', { version: undefined }],
  ['a file that is no string', { file: 1 }],
  ['a root that is no string', { sourceRoot: ['src'] }],
  ['a source that is no string', { sources: ['cart.ts', 1] }],
  ['contents that are no list', { sourcesContent: 'text' }],
  ['a name that is no string', { names: ['total', null] }],
  ['an ignored source that it does not list', { ignoreList: [1] }],
  ['an empty segment', { mappings: 'AAAA,' }],
  ['a segment of two fields', { mappings: 'AAAA;CA' }],
  ['a segment of three fields', { mappings: 'AAAA,CAA' }],
  ['a segment of six fields', { mappings: 'AAAAAA' }],
  ['a number that is cut short', { mappings: 'AAAA,k' }],
  ['a number of 33 bits', { mappings: 'AAAA,CAAigggggE' }],
  ['a negative column', { mappings: 'AAAA;DAAA' }],
  ['a negative original line', { mappings: 'AAAA,CADA' }],
  ['a source that it does not list', { mappings: 'AAAA,CCAA' }],
  ['a name that it does not list', { mappings: 'AAAA,CAAAC' }],
  ['both mappings and sections', { sections: [section(0, 0)] }],
  ['a section with no column', indexed(section(0, undefined))],
  ['a broken section', indexed(section(0, 0), section(1, 0, { version: 2 }))],
  ['sections out of order', indexed(section(1, 0), section(0, 0))],
  ['sections that overlap', indexed(section(0, 0), section(0, 4))],
])('a map is refused whole that has %s', ([, fields]) => {
  expect(() => read(fields)).toThrow(/source map/);
});

test('a section with no sources may cut the one before it short, as in the maps of Turbopack', () => {
  const map = read(indexed(section(0, 0), section(0, 3, { sources: [], names: [], mappings: 'A' })));
  expect([map.originalOf(1, 2)?.line, map.originalOf(1, 5)]).toEqual([1, null]);
});

test("a source is a third party's when either form of the list has it, or when a loader made it from no file", () => {
  const sources = ['webpack://app/./a.js', 'webpack://app/./b.js', 'webpack://app/?3c51'];
  for (const list of ['ignoreList', 'x_google_ignoreList']) {
    const map = read({ sources, [list]: [1] });
    expect(map.sources.map((file) => map.ignores(file))).toEqual([false, true, true]);
  }
});

test('null stands for a field that is left out', () => {
  const map = read({ file: null, sourceRoot: null, sourcesContent: null, ignoreList: null });
  expect(map.originalOf(1, 1)).toEqual({ file: '/app/dist/cart.ts', line: 1, column: 1, name: 'total' });
});

test('a last segment of one field maps to nothing, and one of four has no name', () => {
  expect(read({ mappings: 'AAAAA,I' }).originalOf(1, 5)).toBe(null);
  expect(read({}).originalOf(1, 5)).toMatchObject({ column: 5, name: null });
});

test('of two segments at one column the last counts', () => {
  expect(read({ mappings: 'AAAA,AACA' }).originalOf(1, 1)).toMatchObject({ line: 2 });
});

test("a section's column moves only its first line, and its line may be far down", () => {
  const map = read(indexed(section(0, 0), section(2e9, 10, { sources: ['tax.ts'], mappings: 'EAAA;EACA' })));
  expect(map.originalOf(2e9 + 1, 12, 1)).toBe(null);
  expect(map.originalOf(2e9 + 1, 13)).toMatchObject({ file: '/app/dist/tax.ts', line: 1 });
  expect(map.originalOf(2e9 + 2, 3)).toMatchObject({ file: '/app/dist/tax.ts', line: 2 });
});

test('a map of a million segments is read', () => {
  expect(read({ mappings: `AAAA${',CAAC'.repeat(1e6)}` }).originalOf(1, 1e6)).toMatchObject({ column: 1e6 });
});

test.for([
  ['../pages/%5Bid%5D.ts', '', '/app/pages/[id].ts'],
  ['file:///app/%5Bid%5D.ts', '', '/app/[id].ts'],
  ['webpack://shop/./%5Bid%5D.ts', '', 'webpack://shop/./[id].ts'],
  ['100%.ts', '', '/app/dist/100%.ts'],
  ['C#/cart.ts', '', '/app/dist/C#/cart.ts'],
  ['cart.ts?key=a/b#top', '', '/app/dist/cart.ts'],
  ['/cart.ts', '../src', '/app/src/cart.ts'],
  ['/cart.ts', 'file:///src/', '/src/cart.ts'],
  ['/src/cart.ts', '/src', '/src/cart.ts'],
  ['file:///lib/cart.ts', '../src', '/lib/cart.ts'],
])('the source %s under the root "%s" is %s', ([source, sourceRoot, file]) => {
  expect(read({ sources: [source], sourceRoot }).sources).toEqual([file]);
});

test('a source that is a path and no URL is found when the file is there', () => {
  const folder = writeFiles({ '%41.ts': '', 'why?.ts': '' });
  const { sources } = read({ sources: ['%41.ts', 'why?.ts'] }, join(folder, 'cart.map'));
  expect(sources).toEqual([join(folder, '%41.ts'), join(folder, 'why?.ts')]);
});

test('sources that differ only by their query keep their own texts, and share a name only with the same text', () => {
  const sources = ['/Cart.vue?style', '/Cart.vue', '/Cart.vue?whole', '/Cart.vue?unknown'];
  const map = read({ sources, sourcesContent: ['part', 'all', 'all', null], mappings: 'AAAA;ACAA;ACAA;ACAA' });
  const files = [1, 2, 3, 4].map((line) => map.originalOf(line, 1).file);
  expect(files).toEqual(['/Cart.vue (2)', '/Cart.vue', '/Cart.vue', '/Cart.vue (3)']);
  expect(files.map((file) => map.contentOf(file)?.text)).toEqual(['part', 'all', 'all', undefined]);
});
