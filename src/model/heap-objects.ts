import type { Value } from './value.js';

/** What a heap says of the objects that glue works with. Each function takes any Value, and knows only the heap's own. */
export interface HeapObjects<Frame> {
  /** The objects that have all these fields of their own. */
  withFields(keys: readonly string[]): Value[];
  /** The `then` callbacks of the promises that are pending. */
  callbacks(): Callback[];
  isPromise(value: Value): boolean;
  generatorOf(value: Value): HeapGenerator<Frame> | undefined;
  /** The suspended async function or async generator that will settle the promise. */
  callOf(promise: Value): Value | undefined;
}

/** A function that a pending promise or a timer is going to call. */
export interface Callback {
  /** The promise or the timer. It is an item, with which a task can end. */
  readonly source: Value;
  readonly callback: Value;
}

export interface HeapGenerator<Frame> {
  /** Null for one that has finished, or has not started. */
  readonly frame: Frame | null;
  /** The iterator of the `yield*` that it is at. */
  readonly delegate: Value | undefined;
  /** For one that is at an `await`: the promise that it works on. */
  readonly request: Value | undefined;
  /** Whether it is proved that no code which can still run is able to resume it. */
  readonly isLost: boolean;
}
