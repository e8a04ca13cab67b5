import type { Runtime } from 'node:inspector';
import { type Inspector, withInspector } from './inspector.js';

/** What `bind` made a function from. */
export interface Binding {
  readonly target: object;
  readonly argumentCount: number;
}

/** What has become of a promise. */
export type PromiseState = 'pending' | 'fulfilled' | 'rejected';

/** Null for a function that is not bound. Like all in this file, throws where the inspector is denied. */
export function bindingOf(fn: object): Binding | null {
  return withSlots(fn, (read) => {
    const target = read('[[TargetFunction]]') as object | undefined;
    return target ? { target, argumentCount: (read('[[BoundArgs]]') as unknown[]).length } : null;
  });
}

/** Null for a proxy that was revoked. Runs no trap. */
export function proxyTargetOf(proxy: object): object | null {
  return withSlots(proxy, (read) => (read('[[Target]]') as object | undefined) ?? null);
}

/** Adds no reaction, so a rejection stays unhandled. */
export function promiseStateOf(promise: object): PromiseState {
  return withSlots(promise, (read) => read('[[PromiseState]]') as PromiseState);
}

/** The variables that V8 keeps for a function and for the closures beside it, innermost scope first, without globals. */
export function scopesAround(fn: object): object[] {
  type Listed = ArrayLike<{ description: string; object: object }>;
  return withSlots(fn, (read) => Array.from((read('[[Scopes]]') as Listed | undefined) ?? []))
    .filter(({ description }) => !/^(Global|With)/.test(description))
    .map(({ object }) => object);
}

/** An object's `#private` fields, by their names with the `#`. */
export function privateFieldsOf(object: object): Map<string, unknown> {
  return withInspector((inspector) => {
    const fields = [...inspector.propertiesOf(inspector.idOf(object))].filter(([name]) => name.startsWith('#'));
    return new Map(fields.map(([name, remote]) => [name, inspector.valueOf(remote)]));
  });
}

function withSlots<Result>(object: object, use: (read: (slot: string) => unknown) => Result): Result {
  return withInspector((inspector) => {
    const slots = slotsOf(inspector, object);
    return use((name) => {
      const remote = slots.find((slot) => slot.name === name)?.value;
      return remote && inspector.valueOf(remote);
    });
  });
}

function slotsOf(inspector: Inspector, object: object): readonly Runtime.InternalPropertyDescriptor[] {
  const request = { objectId: inspector.idOf(object), ownProperties: true };
  return inspector.post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', request).internalProperties ?? [];
}
