import { readFile, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import * as inspect from '../../dist/inspect/index.js';
import { evaluate, NODE_MAJOR, ROOT } from '../support/program.mjs';
import { codeThrownBy, load, watched } from './load.mjs';

const { getClosureVars, getFile, getModule, getSource, getSourceLines, signature, unwrap } = inspect;

const FORMS = `class Shape extends (class Base {}) {
  static async *[Symbol.asyncIterator]() {}
  static*walk() {}
  get area() { return 1; }
  #hidden(a) {}
  arrow = (a) => (b) => ({ a, b });
  class() {}
  hidden() { return this.#hidden; }
}
const shape = new Shape();
const { get } = Object.getOwnPropertyDescriptor(Shape.prototype, 'area');
exports.forms = [Shape, Object.getPrototypeOf(Shape), Shape[Symbol.asyncIterator], Shape.walk, get, shape.hidden(),
  shape.arrow, shape.arrow(), shape.class, async x => x, function (f = () => 1) {}, { 'a b'() {} }['a b']];
`;

test.for([
  ['a clean file', FORMS],
  ['a byte-order mark', `\uFEFF${FORMS}`],
  ['CRLF', FORMS.replaceAll('\n', '\r\n')],
  ['a file that is too long to parse', `${FORMS}/*${' '.repeat(2 ** 22)}*/`],
])('each form of function has its exact source and its signature, with %s', ([, text]) => {
  const { forms } = load(text, 'forms.cjs');
  expect(forms.map(getSource)).toEqual(forms.map((fn) => String(fn).replaceAll('\r', '')));
  expect(forms.map((fn) => getSourceLines(fn).line)).toEqual([1, 1, 2, 3, 4, 5, 6, 6, 7, 13, 13, 13]);
  expect(forms.map(signature).join(' ')).toBe('(...args) () () () () (a) (a) (b) () (x) (f = () => 1) ()');
});

test('the lines, file and module are those of the definition', () => {
  const { add, file } = load('\n  export const add = (a, b) =>\n    a + b; // sum\n');
  expect(getSourceLines(add)).toEqual({ line: 2, lines: ['  export const add = (a, b) =>', '    a + b; // sum'] });
  expect(getFile(add)).toBe(file);
  expect(getModule(add)).toEqual({ name: 'sample', path: file, package: 'taskscope', packageRoot: resolve(ROOT) });
});

test('the source is what was loaded, after the file was changed or deleted', () => {
  const changed = load('export function one(a) {}');
  const deleted = load('export function one(a) {}');
  writeFileSync(changed.file, 'export function two(b) {}');
  rmSync(deleted.file);
  expect([changed.one, deleted.one].map(getSource)).toEqual(['function one(a) {}', 'function one(a) {}']);
});

test("code from eval has source and no file, and Node's own JavaScript has both", () => {
  // oxlint-disable-next-line typescript/no-implied-eval
  const made = new Function('a', 'return a');
  expect([getSource(made), getFile(made), getModule(made)]).toEqual([String(made), null, null]);
  expect([getSource(join), getFile(join), getModule(join).name]).toEqual([String(join), 'node:path', 'node:path']);
});

test('a native function gets a typed error or null', () => {
  for (const fn of [Math.max, Map, Math.max.bind(null)]) {
    const codes = [getSource, getSourceLines, signature, getClosureVars].map((ask) => codeThrownBy(() => ask(fn)));
    expect(new Set(codes)).toEqual(new Set(['native']));
    expect([getFile, getModule, inspect.getDoc, inspect.getComments].map((ask) => ask(fn))).toEqual([
      null,
      null,
      null,
      null,
    ]);
  }
  expect(() => getSource({})).toThrow('Expected a function or a class, got object');
});

test('a signature describes each parameter, and binds arguments to them', () => {
  const { call } = load('export function call(a, /* b, */ { c, d } = {}, [e], f = (1, 2), ...g) {}');
  const found = signature(call);
  expect(
    found.parameters.map((parameter) => [parameter.name, parameter.kind, parameter.default, parameter.optional]),
  ).toEqual([
    ['a', 'positional', null, false],
    ['{ c, d }', 'destructured', '{}', true],
    ['[e]', 'destructured', null, false],
    ['f', 'positional', '(1, 2)', true],
    ['g', 'rest', null, true],
  ]);
  expect(found.bind(1)).toEqual({ a: 1, g: [] });
  expect(found.bind(1, 2, 3, 4, 5, 6)).toEqual({ a: 1, '{ c, d }': 2, '[e]': 3, f: 4, g: [5, 6] });
});

test('wrappers are seen through, and take their arguments out of the signature', () => {
  const { read } = load('export function read(path, options, callback) {}');
  const ran = [];
  const wrapped = watched(promisify(read).bind(null, 'path'), ran);
  expect(unwrap(wrapped)).toBe(read);
  expect([getSource(wrapped), String(signature(wrapped))]).toEqual([String(read), '(options)']);
  expect(unwrap(promisify(readFile))).toBe(readFile);
  expect(unwrap(read)).toBe(read);
  expect(ran).toEqual([]);
});

test('a revoked proxy has no source', () => {
  const { proxy, revoke } = Proxy.revocable(() => {}, {});
  revoke();
  expect(unwrap(proxy) === proxy).toBe(true);
  expect(codeThrownBy(() => getSource(proxy))).toBe('no-source');
});

test('closure variables are those that the function uses, with their present values', () => {
  const { use, bump } = load(`import { sep } from 'node:path';
const limit = 3, outer = 'module';
export const { use, bump } = ((outer, key, none) => {
  let count = 0, sibling, parameter, local, hoisted, property, label, caught, block = 'free';
  return {
    bump: () => [count++, sibling, parameter, local, hoisted, property, label, caught],
    use({ parameter = limit }, ...[local]) {
      label: for (const sibling of []) { if (sibling) { var hoisted; } continue label; }
      try { let block; } catch (caught) { caught; }
      return [hoisted, parameter, local, { property: outer, [key]: console.property, count }, () => sep, block, none, late];
    },
  };
})('inner', 'k');
let late = 1;`);
  bump();
  expect(getClosureVars(use)).toStrictEqual({
    limit: 3,
    outer: 'inner',
    key: 'k',
    count: 1,
    sep: '/',
    block: 'free',
    none: undefined,
    late: 1,
  });
});

test('a function of a file that Vitest compiled has its original source', () => {
  const local = (path = join('a', 'b')) => getFile(path);
  expect(getSource(local)).toBe("(path = join('a', 'b')) => getFile(path)");
  expect(getFile(local)).toBe(join(ROOT, 'test/inspect/functions.test.mjs'));
});

test('without the inspector, frames still work and the rest says what it lacks', async () => {
  const source = `import { getSource, getStack } from 'taskscope/inspect';
class Alpha { static where() { return getStack()[0]; } }
let code;
try { getSource(Alpha); } catch (error) { code = error.code; }
console.log(JSON.stringify([Alpha.where().location, Alpha.where().classRef, code]));`;
  const flags = [NODE_MAJOR > 20 ? '--permission' : '--experimental-permission', '--allow-fs-read=*'];
  expect(await evaluate(source, { flags })).toEqual(['app:2 > Alpha.where()', null, 'no-inspector']);
});
