import { types } from 'node:util';
import { shared } from '../engine/shared.js';
import { activeTracker } from '../track/active.js';
import type { WaitMeaning } from './types.js';

type Annotations = WeakMap<object, () => WaitMeaning>;
const annotations = (): Annotations => shared('annotations', (): Annotations => new WeakMap());

/**
 * Says what waiting on a promise or a thenable means, and returns it. `describe` is called only when a dump is taken.
 *
 * @example
 * return annotate(turn, () => ({ kind: 'lock', description: 'waiting for the lock', waitsOn: [this.holder] }));
 */
export function annotate<P extends object>(promise: P, describe: () => WaitMeaning): P {
  if (Object(promise) !== promise) throw new TypeError(`annotate() expects a promise, but got ${typeof promise}`);
  if (typeof describe !== 'function') {
    throw new TypeError(`annotate() expects a function that returns { description }, but got ${typeof describe}`);
  }
  annotations().set(promise, describe);
  shared('program-glue', () => ({}));
  if (!types.isPromise(promise)) activeTracker()?.noteThenable?.(promise, annotate);
  return promise;
}

export function annotationOf(promise: object): (() => WaitMeaning) | undefined {
  return annotations().get(promise);
}
