import { types } from 'node:util';
import { dataProperty } from '../engine/preview.js';
import { isClassNode } from '../source/names.js';
import { searchConstructors } from './constructors.js';
import { staticChainOf } from './members.js';
import { type Callable, isClass, textOf } from './predicates.js';
import { findDefinition } from './source.js';

/** Where a class keeps a method. */
interface Home {
  /** The prototype, or the class itself for a static method. */
  readonly holder: object;
  readonly key: PropertyKey;
  readonly part: 'value' | 'get' | 'set';
}

/** The methods that one overrides, nearest first. None when it is shared by several classes. */
export function overriddenBy(method: Callable): Callable[] {
  const [home, ...others] = homesOf(method);
  if (!home || others.some(({ holder }) => holder !== home.holder)) return [];
  return staticChainOf(home.holder)
    .slice(1)
    .map((parent): unknown => Reflect.getOwnPropertyDescriptor(parent, home.key)?.[home.part])
    .filter((overridden) => typeof overridden === 'function');
}

// The search may walk the heap, so the syntax is asked first whether there can be anything to override.
function homesOf(method: Callable): Home[] {
  const [declaration, parent, member] = findDefinition(method)?.path?.slice(-3) ?? [];
  if (member?.type === 'ClassMethod') {
    const text = textOf(method);
    const isCandidate = (found: Callable): boolean => isClass(found) && textOf(found).includes(text);
    return isClassNode(declaration) && declaration.superClass ? search(method, isCandidate) : [];
  }
  const owner = parent?.type === 'AssignmentExpression' && 'object' in parent.left ? parent.left.object : undefined;
  const property = owner?.type === 'MemberExpression' ? owner.property : undefined;
  // A plain function is the `constructor` of a prototype of its own.
  return property?.type === 'Identifier' && property.name === 'prototype'
    ? search(method, (found) => found !== method)
    : [];
}

function search(method: Callable, isCandidate: (found: Callable) => boolean): Home[] {
  return searchConstructors((constructors) =>
    constructors
      .filter(isCandidate)
      .flatMap((found) => [dataProperty(found, 'prototype') as object, ...(isClass(found) ? [found] : [])])
      .flatMap((holder) => homesIn(holder, method)),
  );
}

function homesIn(holder: object, method: Callable): Home[] {
  return (types.isProxy(holder) ? [] : Reflect.ownKeys(holder)).flatMap((key) => {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
    return (['value', 'get', 'set'] as const)
      .filter((part) => descriptor?.[part] === method)
      .map((part) => ({ holder, key, part }));
  });
}
