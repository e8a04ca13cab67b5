import { expect, test } from 'vitest';
import { extract, Stack } from '../../dist/index.js';

const revoked = Proxy.revocable({}, {});
revoked.revoke();
const refuse = () => {
  throw new Error('Its code was run');
};

test.each([
  [42, '42'],
  [undefined, 'undefined'],
  [null, 'null'],
  ['text', "'text'"],
  [10n, '10n'],
  [Symbol('tag'), 'Symbol(tag)'],
  [[1, 2], 'Array'],
  [{ password: 'hunter2' }, 'Object'],
  [Object.create(null), 'Object'],
  [function* rows() {}, 'Function'],
  [new Map().keys(), 'Map Iterator'],
  [Object.fromEntries([['then', refuse]]), 'Object'],
  [Object.create(Promise.prototype), 'Promise'],
])('an item that is no stack is the leaf of a Stack with no frames (%#)', (value, description) => {
  const stack = extract(value);
  expect(stack).toBeInstanceOf(Stack);
  expect(stack).toMatchObject({ frames: [], error: null, leaf: { kind: 'value', description } });
  expect(stack.leaf.value).toBe(value);
  expect(stack.root).toBe(value);
  expect(stack.format()).toContain(description);
  expect(JSON.parse(JSON.stringify(stack)).leaf).not.toHaveProperty('value');
});

test('no trap or getter of the item is run', () => {
  const trapped = new Proxy({}, new Proxy({}, { get: () => refuse }));
  const guarded = Object.defineProperty({}, Symbol.for('taskscope.unwrap'), { get: refuse });
  for (const item of [trapped, revoked.proxy, guarded]) {
    expect(extract(item, { locals: true })).toMatchObject({ error: null, leaf: { kind: 'value' } });
  }
});

test('what is inside an object is shown only with locals', () => {
  expect(extract({ password: 'hunter2' }, { locals: true }).leaf.description).toBe("{ password: 'hunter2' }");
});
