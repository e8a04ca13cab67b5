import { types } from 'node:util';
import { proxyTargetOf } from '../engine/internal-slots.js';
import { InspectError, needingInspector, wrongType } from './error.js';

/** A property's key and its value. */
export type Member<Value = unknown> = [key: string | symbol, value: Value];

/**
 * An object's own and inherited members, enumerable or not, sorted by name. It reads values, so getters and proxy traps
 * run. A getter that throws gives its descriptor. What every object or every function inherits is left out.
 * @example getMembers(pool, isAsyncFunction)
 */
export function getMembers<Value>(object: unknown, predicate: (value: unknown) => value is Value): Member<Value>[];
/** The own and inherited members of an object: all, or those whose values pass the predicate. Getters are run. */
export function getMembers(object: unknown, predicate?: (value: unknown) => unknown): Member[];
export function getMembers(object: unknown, predicate?: (value: unknown) => unknown): Member[] {
  const owners = chainOf(object, (owner) => owner);
  return select(owners, predicate, (key) => {
    try {
      return [(object as Record<PropertyKey, unknown>)[key]];
    } catch {
      return lookUp(owners, key);
    }
  });
}

/** As {@link getMembers}, but runs no code: an accessor gives its descriptor, and a proxy the members of its target. */
export function getMembersStatic<Value>(
  object: unknown,
  predicate: (value: unknown) => value is Value,
): Member<Value>[];
/** As {@link getMembers}, but runs no code. */
export function getMembersStatic(object: unknown, predicate?: (value: unknown) => unknown): Member[];
export function getMembersStatic(object: unknown, predicate?: (value: unknown) => unknown): Member[] {
  const owners = staticChainOf(object);
  return select(owners, predicate, (key) => lookUp(owners, key));
}

/**
 * One own or inherited member, as {@link getMembersStatic} gives it.
 * @throws {InspectError} `unknown-name`, unless a fallback is passed
 */
export function getAttrStatic(object: unknown, key: PropertyKey, ...fallback: [fallback?: unknown]): unknown {
  const found = [...lookUp(staticChainOf(object), key), ...fallback];
  if (found.length === 0) throw new InspectError('unknown-name', `The object has no property ${String(key)}`);
  return found[0];
}

/** An object and its prototypes, with each proxy's target in its place. */
export function staticChainOf(object: unknown): object[] {
  return chainOf(object, function behindProxies(owner): object | null {
    if (!types.isProxy(owner)) return owner;
    const target = needingInspector(() => proxyTargetOf(owner));
    return target && behindProxies(target);
  });
}

function chainOf(object: unknown, resolve: (owner: object) => object | null): object[] {
  if (object === null || object === undefined) throw wrongType('an object', object);
  // A proxy can close the chain into a ring.
  const chain = new Set<object>();
  for (let owner = resolve(Object(object) as object); owner && !chain.has(owner);) {
    chain.add(owner);
    const prototype = Reflect.getPrototypeOf(owner);
    owner = prototype && resolve(prototype);
  }
  return [...chain];
}

function select(
  owners: readonly object[],
  predicate: ((value: unknown) => unknown) | undefined,
  read: (key: string | symbol) => unknown[],
): Member[] {
  const listed = owners.filter((owner, index) => index === 0 || !isSharedByAll(owner));
  const keys = [...new Set(listed.flatMap((owner) => Reflect.ownKeys(owner)))];
  const names = keys.filter((key) => typeof key === 'string').sort();
  return [...names, ...keys.filter((key) => typeof key === 'symbol')]
    .flatMap((key) => read(key).map((value): Member => [key, value]))
    .filter(([, value]) => !predicate || predicate(value));
}

// Told by their shape, because each context has an Object.prototype and a Function.prototype of its own.
function isSharedByAll(prototype: object): boolean {
  if (typeof prototype === 'function')
    return Object.hasOwn(prototype, 'apply') && !Object.hasOwn(prototype, 'prototype');
  return Reflect.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, '__defineGetter__');
}

/** The member alone in an array, or an empty one. */
function lookUp(owners: readonly object[], key: PropertyKey): unknown[] {
  try {
    const owner = owners.find((candidate) => Object.hasOwn(candidate, key));
    const descriptor = owner && Reflect.getOwnPropertyDescriptor(owner, key);
    return descriptor ? ['value' in descriptor ? descriptor.value : descriptor] : [];
  } catch {
    // A module's export that is not yet initialised.
    return [];
  }
}
