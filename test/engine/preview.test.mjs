import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { preview } from '../../dist/engine/preview.js';

class Order {
  id = 7;
  items = [1, 2];
}

test.each([
  [42, '42'],
  ['a\nb', "'a\\nb'"],
  [undefined, 'undefined'],
  [[1, 'a', {}, 4, 5, 6, 7], "[1, 'a', Object, 4, 5, … 2 more]"],
  [{}, '{}'],
  [{ 'a b': null, f() {} }, "{ 'a b': null, f: [Function f] }"],
  [new Order(), 'Order { id: 7, items: Array(2) }'],
  [new Map([[1, 2]]), 'Map(1)'],
  [new Set(), 'Set(0)'],
  [new Date(0), '1970-01-01T00:00:00.000Z'],
  [/a+/, '/a+/'],
  [new RangeError('far'), "RangeError('far')"],
  [Buffer.alloc(3), 'Buffer(3)'],
  [Promise.resolve(), 'Promise'],
  [(function* () {})(), 'Generator'],
])('previews value %# as it is written', (value, expected) => {
  expect(preview(value)).toBe(expected);
});

test('keeps a preview short', () => {
  const long = 'x'.repeat(10_000);
  expect(preview({ a: long, b: long })).toHaveLength(100);
});

test('runs no getter, proxy trap or custom inspect function', () => {
  const ran = [];
  const spy = () => ran.push('ran');
  const proxy = new Proxy({}, new Proxy({}, { get: spy }));
  const revoked = Proxy.revocable([], {});
  revoked.revoke();
  const tagged = Object.defineProperties(
    { [inspect.custom]: spy },
    { [Symbol.toStringTag]: { get: spy }, constructor: { get: spy }, size: { get: spy, enumerable: true } },
  );
  const error = Object.defineProperties(new Error(), { stack: { get: spy }, message: { get: spy } });
  const previews = [proxy, revoked.proxy, Object.create(proxy), tagged, error, [proxy]].map(preview);
  expect(previews).toEqual(['Proxy', 'Proxy', '{}', '{ size: [Getter] }', 'Error(undefined)', '[Proxy]']);
  expect(ran).toEqual([]);
});
