import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { resultOf } from '../../dist/engine/promise-result.js';
import { evaluate } from '../support/program.mjs';

test("util.inspect gives away a promise's result, and runs none of its getters, traps or inspectors", async () => {
  const touched = [];
  const touch = () => void touched.push(1);
  const object = Object.defineProperty({ [inspect.custom]: touch }, Symbol.toStringTag, { get: touch });
  const traps = { getPrototypeOf: touch, ownKeys: touch, getOwnPropertyDescriptor: touch, has: touch };
  expect(resultOf(Promise.resolve(object)) === object).toBe(true);
  expect(resultOf(Promise.resolve(new Proxy(object, traps))) === object).toBe(true);
  expect(resultOf(Promise.resolve(touch))).toBe(touch);
  expect(touched).toEqual([]);
});

test.each([[1], ['text'], [null], [undefined], [1n]])(
  'a field of a promise is not taken for its result %s',
  (value) => {
    expect(resultOf(Object.assign(Promise.resolve(value), { field: {} }))).toBeUndefined();
  },
);

test('a promise of a subclass is not read', () => {
  expect(resultOf(class extends Promise {}.resolve({}))).toBeNull();
});

test('the tracker keeps no result alive, even before the event loop turns', async () => {
  const { before, after } = await evaluate(`
    import { setFlagsFromString } from 'node:v8';
    import { runInNewContext } from 'node:vm';
    import { track } from 'taskscope';
    setFlagsFromString('--expose-gc');
    const gc = runInNewContext('gc');
    const used = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
    track();
    const load = async () => ({ rows: Array(2 ** 17).fill(0.5), release() {} });
    const before = used();
    for (let count = 0; count < 100; count++) await load();
    console.log(JSON.stringify({ before, after: used() }));`);
  expect(after - before).toBeLessThan(10);
});
