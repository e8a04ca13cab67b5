import { shared } from '../engine/shared.js';
import type { WaitMeaning } from './types.js';

type Annotations = WeakMap<object, () => WaitMeaning>;
const annotations = (): Annotations => shared('annotations', (): Annotations => new WeakMap());

/** Says what waiting on a promise means. `describe` is called only when a dump is taken. */
export function annotate<P extends object>(promise: P, describe: () => WaitMeaning): P {
  annotations().set(promise, describe);
  return promise;
}

export function annotationOf(promise: object): (() => WaitMeaning) | undefined {
  return annotations().get(promise);
}
