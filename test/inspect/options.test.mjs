// @module-tag one-node
import { expect, test } from 'vitest';
import { signature } from '../../dist/inspect/index.js';
import { evaluate } from '../support/program.mjs';
import { load, watched } from './load.mjs';

test('with inherit, a subclass has the nearest constructor that is written', () => {
  const { Leaf, Failure } = load(`class Root { constructor(host, port = 80) {} }
class Middle extends Root {}
export class Leaf extends Middle {}
export class Failure extends Error {}`);
  const inherited = (fn) => String(signature(fn, { inherit: true }));
  expect([Leaf, Leaf.bind(null, 'a'), Failure].map(inherited)).toEqual([
    '(host, port = 80)',
    '(port = 80)',
    '(...args)',
  ]);
  expect([Leaf].map(signature).map(String)).toEqual(['(...args)']);
});

test('with destructure, a pattern has members, which bind fills with no getter or trap', () => {
  const { fn } = load(`export function fn({ a, b: renamed = 2, c: { d }, ...others }, [, second, ...tail]) {}`);
  const found = signature(fn, { destructure: true });
  expect(found.parameters.map(({ members }) => members.map(({ name, key, kind }) => [name, key, kind]))).toEqual([
    [
      ['a', 'a', 'positional'],
      ['renamed', 'b', 'positional'],
      ['{ d }', 'c', 'destructured'],
      ['others', null, 'rest'],
    ],
    [
      ['second', 1, 'positional'],
      ['tail', 2, 'rest'],
    ],
  ]);
  expect(found.parameters[0].members[1]).toMatchObject({ default: '2', optional: true });
  const ran = [];
  const argument = {
    get a() {
      return ran.push('a');
    },
    b: 3,
    c: { d: 4 },
    e: 5,
  };
  expect(found.bind(argument, [0, 1, 2, 3])).toEqual({ renamed: 3, d: 4, others: { e: 5 }, second: 1, tail: [2, 3] });
  expect([found.bind(watched({ a: 1 }, ran), null), ran]).toEqual([{}, []]);
  expect(signature(fn).parameters[0]).not.toHaveProperty('members');
});

test('with jsDoc, types come from the tags of a function or a constructor', () => {
  const { fetchAll, Pool } = load(`/**
 * @param {{ href: string,
 *   kind: '}' }} url - where
 * @param {Options} [options]
 * @param {number=} options.retries
 * @param {...(string | URL)} mirrors
 * @returns {Promise<void>}
 */
export function fetchAll(url, { retries }, ...mirrors) {}
/** A pool. */
export class Pool {
  /** @param {number} [size] @param {string} gone */
  constructor(size, name) {}
}`);
  const found = signature(fetchAll, { jsDoc: true, destructure: true });
  expect(String(found)).toBe(
    "(url: { href: string, kind: '}' }, { retries }?: Options, ...mirrors: (string | URL)[]): Promise<void>",
  );
  expect(found.parameters[1].members).toMatchObject([{ type: 'number', optional: true }]);
  expect([signature(Pool, { jsDoc: true }), signature(Pool)].map(String)).toEqual([
    '(size?: number, name)',
    '(size, name)',
  ]);
});

test("a module is found from its caller by URL or specifier and is not run, and Node's frames can be left out", async () => {
  const files = {
    'lib/fails.js': 'throw new Error();\r\n',
    'lib/asks.cjs': `exports.ask = (name) => require('taskscope/inspect').getFile(name);`,
    'node_modules/dual/package.json': JSON.stringify({
      name: 'dual',
      exports: { import: './a.mjs', require: './a.cjs' },
    }),
    'node_modules/dual/a.mjs': '',
    'node_modules/dual/a.cjs': '',
  };
  const found = await evaluate(
    `import { relative } from 'node:path';
    import { getFile, getModule, getSource, getSourceLines, getStack, getTrace } from 'taskscope/inspect';
    import { ask } from './lib/asks.cjs';
    const paths = [getFile(import.meta.url), getFile(new URL('lib/fails.js', import.meta.url)), getFile('dual'), ask('dual'), ask('./fails')];
    let missing;
    try { getSource('./nothing.js'); } catch ({ code }) { missing = code; }
    setImmediate(() => console.log(JSON.stringify({
      paths: paths.map((path) => relative('.', path)),
      sources: [getSource('./lib/fails.js'), getSourceLines('./lib/fails.js'), getSource('dual'), getSource('os').includes('hostname')],
      names: [getFile('fs'), getModule('dual').package, missing],
      counts: [getStack(), getStack({ internals: false }), getTrace(new Error(), { internals: false })].map(({ length }) => length),
    })));`,
    { files },
  );
  expect(found).toEqual({
    paths: ['app.mjs', 'lib/fails.js', 'node_modules/dual/a.mjs', 'node_modules/dual/a.cjs', 'lib/fails.js'],
    sources: ['throw new Error();\n', { lines: ['throw new Error();'], line: 1 }, '', true],
    names: ['node:fs', 'dual', 'missing-file'],
    counts: [2, 1, 1],
  });
});
