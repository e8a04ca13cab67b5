// @module-tag one-node
import { inherits } from 'node:util';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import * as inspect from '../../dist/inspect/index.js';
import { evaluate } from '../support/program.mjs';
import { codeThrownBy, load, watched } from './load.mjs';

const { getAttrStatic, getClassTree, getMembers, getMembersStatic, getPrototypeChain } = inspect;

class Base {
  inherited() {}
  get size() {
    return this.count;
  }
  get broken() {
    throw new Error('no');
  }
}
class Derived extends Base {
  count = 2;
  [Symbol.iterator] = null;
  static create() {}
}
const accessor = (name) => Object.getOwnPropertyDescriptor(Base.prototype, name);

test('members are own and inherited, sorted, and read through getters', () => {
  expect(getMembers(new Derived())).toEqual([
    ['broken', accessor('broken')],
    ['constructor', Derived],
    ['count', 2],
    ['inherited', Base.prototype.inherited],
    ['size', 2],
    [Symbol.iterator, null],
  ]);
  expect(getMembers(Derived, inspect.isFunction)).toEqual([['create', Derived.create]]);
  expect(getMembers(runInNewContext('({ a: 1 })'))).toEqual([['a', 1]]);
  expect(() => getMembers(null)).toThrow('Expected an object, got null');
});

test('the static forms run no getter and no trap', () => {
  const ran = [];
  const object = Object.create(watched(watched(new Derived(), ran), ran));
  expect(Object.fromEntries(getMembersStatic(object))).toMatchObject({ count: 2, size: accessor('size') });
  expect(['count', 'size', 'toString'].map((key) => getAttrStatic(object, key))).toEqual([
    2,
    accessor('size'),
    {}.toString,
  ]);
  expect(getPrototypeChain(object).slice(1)).toEqual([Derived.prototype, Base.prototype, Object.prototype]);
  expect(ran).toEqual([]);
});

test('an unknown name is an error unless there is a fallback', () => {
  expect(codeThrownBy(() => getAttrStatic({}, 'gone'))).toBe('unknown-name');
  expect([getAttrStatic({}, 'gone', undefined), getAttrStatic({ a: undefined }, 'a', 1)]).toEqual([
    undefined,
    undefined,
  ]);
});

test('an export that is not yet initialised is no member', () => {
  const { early } = load(`import { getMembers } from 'taskscope/inspect';
import * as self from './sample.mjs';
export function hoisted() {}
export const early = getMembers(self).map(([key]) => key);`);
  expect(early).toEqual(['hoisted', Symbol.toStringTag]);
});

test('classes are chained and arranged by what they extend', () => {
  class Sibling extends Base {}
  function Legacy() {}
  inherits(Legacy, Derived);
  expect([Legacy, TypeError, Object].map(getPrototypeChain)).toEqual([
    [Legacy, Derived, Base],
    [TypeError, Error],
    [Object],
  ]);
  const leaf = (classRef, ...children) => ({ name: classRef.name, classRef, children });
  expect(getClassTree([Derived, Map, Sibling, Derived])).toEqual([leaf(Base, leaf(Derived), leaf(Sibling)), leaf(Map)]);
  expect(() => getClassTree([() => {}])).toThrow('Expected a class');
});

test('each predicate holds for its own kind of value only, and runs none of its code', () => {
  const ran = [];
  const disguised = async function* () {};
  disguised.prototype = {};
  const samples = {
    Class: Derived,
    NativeClass: Map,
    plain: Object.freeze(function classic() {}),
    namedClass: { class() {} }.class,
    async: async () => {},
    generatorFunction: function* () {},
    asyncGeneratorFunction: async function* () {},
    generator: (function* () {})(),
    asyncGenerator: (async function* () {})(),
    disguised: disguised(),
    promise: runInNewContext('Promise.resolve()'),
    thenable: { then() {} },
    getter: Object.defineProperty({}, 'then', { get: () => ran.push('then') }),
    bound: Object.defineProperty(Derived.bind(null), 'name', { value: 'renamed' }),
    fakeBound: Object.defineProperty(() => {}, 'name', { value: 'bound fake' }),
    native: Symbol,
    proxy: watched(Derived, ran),
    namespace: load("export * as inner from 'node:path';").inner,
    nothing: null,
    text: 'class A {}',
  };
  const holding = (predicate) =>
    Object.keys(samples)
      .filter((name) => predicate(samples[name]))
      .join(' ');
  const predicates = Object.entries(inspect).filter(([name]) => name.startsWith('is'));
  expect(Object.fromEntries(predicates.map(([name, predicate]) => [name, holding(predicate)]))).toEqual({
    isClass: 'Class NativeClass',
    isFunction:
      'Class NativeClass plain namedClass async generatorFunction asyncGeneratorFunction bound fakeBound native proxy',
    isAsyncFunction: 'async',
    isGeneratorFunction: 'generatorFunction',
    isAsyncGeneratorFunction: 'asyncGeneratorFunction',
    isGenerator: 'generator',
    isAsyncGenerator: 'asyncGenerator disguised',
    isPromise: 'promise',
    isAwaitable: 'promise thenable',
    isBound: 'bound',
    isNative: 'NativeClass native',
    isModuleNamespace: 'namespace',
  });
  expect(ran).toEqual([]);
});

test.for(['function*', 'async function*'])('the state and locals of a %s follow its life', async (keyword) => {
  const { count } = load(`export ${keyword} count(limit, look) { let step = 1; yield look(); }`);
  const look = () => [inspect.getGeneratorState(generator), inspect.getGeneratorLocals(generator)];
  const generator = count(3, look);
  expect(look()).toMatchObject(['created', { limit: 3 }]);
  expect((await generator.next()).value).toEqual(['running', {}]);
  expect(look()).toEqual(['suspended', { limit: 3, look, step: 1 }]);
  await generator.next();
  expect(look()).toEqual(['closed', {}]);
  expect(() => inspect.getGeneratorState([].values())).toThrow('Expected a generator');
});

test("a promise's state is read at once, and a rejection stays unhandled", async () => {
  const found = await evaluate(`import { getPromiseState } from 'taskscope/inspect';
const promises = [new Promise(() => {}), Promise.resolve('<pending>'), Promise.reject('why')];
const states = promises.map(getPromiseState);
process.on('unhandledRejection', (reason) => console.log(JSON.stringify([...states, reason])));`);
  expect(found).toEqual(['pending', 'fulfilled', 'rejected', 'why']);
  expect(() => inspect.getPromiseState({ then() {} })).toThrow('Expected a native promise');
});
