import { NONE, type Heap } from '../heap.js';
import { fieldsOf } from '../values/contents.js';
import { isPlainObject, isTopScope } from '../values/names.js';

/** For a plain object that a factory has made: the scope of that call, which most of its methods share. */
export function scopeOfMethods(heap: Heap, node: number): number {
  if (!isPlainObject(heap, node)) return NONE;
  const methods = [...fieldsOf(heap, node).values()].filter(
    (field) => heap.columns.lines[field]! > 0 && heap.type(field) === 'closure',
  );
  const scopes = methods
    .map((method) => heap.follow(method, 'context'))
    .filter((scope) => heap.isContext(scope) && !isTopScope(heap, scope));
  return scopes.find((scope) => 2 * scopes.filter((each) => each === scope).length > scopes.length) ?? NONE;
}

/** The fields of an owner that keeps some in a scope and some on the object that its factory returned. */
export function stateOf(heap: Heap, owner: number): [key: string, node: number][] {
  const own = [...fieldsOf(heap, owner)];
  const other = heap.isContext(owner)
    ? own.find(([, node]) => scopeOfMethods(heap, node) === owner)?.[1]
    : scopeOfMethods(heap, owner);
  return [...own, ...fieldsOf(heap, other ?? NONE)];
}
