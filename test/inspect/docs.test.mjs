// @module-tag one-node
import { expect, test } from 'vitest';
import { getComments, getDoc } from '../../dist/inspect/index.js';
import { load } from './load.mjs';

test('the doc is the JSDoc comment of whatever declares the function', () => {
  const { documented, bare } = load(`/** @license MIT */

function licensed() {}
/**
 * First.
 *
 *   indented * star
 * @returns nothing
 */
// eslint-disable-next-line
export function declared() {}
/** Assigned. */

const assigned = () => () => {}, second = () => {};
const object = {
  /** Method. */ method() {},
  /** Property. */
  property: function () {},
  next() {}, /** Trailing. */
  last() {},
};
/* Plain. */
function plain() {}
export const documented = [declared, assigned, object.method, object.property];
export const bare = [licensed, assigned(), second, object.next, object.last, plain];`);
  expect(documented.map(getDoc)).toEqual([
    'First.\n\n  indented * star\n@returns nothing',
    'Assigned.',
    'Method.',
    'Property.',
  ]);
  expect(bare.map(getDoc)).toEqual(bare.map(() => null));
});

test('a method without a doc has that of the nearest method that it overrides', () => {
  const { Leaf } = load(`/** Root. */
class Root {
  /** Runs. */ run() {}
  /** Stops. */ stop() {}
  /** Makes. */ static run() {}
  /** Size. */ get size() {}
  /** Old. */ own() {}
}
class Middle extends Root { run() {} /** Stops gently. */ stop() {} }
export class Leaf extends Middle {
  run() {}
  /** @inheritdoc */ stop() {}
  static run() {}
  get size() {}
  /** New. */ own() {}
  added() {}
}`);
  const { run, stop, own, added } = Leaf.prototype;
  const { get } = Object.getOwnPropertyDescriptor(Leaf.prototype, 'size');
  expect([run, stop, Leaf.run, get, own, added, Leaf].map(getDoc)).toEqual([
    'Runs.',
    'Stops gently.',
    'Makes.',
    'Size.',
    'New.',
    null,
    null,
  ]);
});

test('a method that is assigned to a prototype inherits a doc too', () => {
  const { Child } = load(`import { inherits } from 'node:util';
function Parent() {}
/** Runs. */
Parent.prototype.run = function () {};
export function Child() {}
inherits(Child, Parent);
Child.prototype.run = function () {};`);
  expect(getDoc(Child.prototype.run)).toBe('Runs.');
});

test.for(['\n', '\r\n'])('comments are the run right above, as written, with %j between lines', (lineBreak) => {
  const source = `// Far above.

// One.
  /* Two,
   * three. */
export function commented() {} // Trailing.
export function bare() {}`;
  const { commented, bare } = load(source.replaceAll('\n', lineBreak));
  expect([commented, bare].map(getComments)).toEqual(['// One.\n/* Two,\n * three. */', null]);
});
