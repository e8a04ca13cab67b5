import type { Value } from './value.js';

/** The field in which a library keeps one of its timers, sockets or other handles. */
export interface Home {
  /** The object or the scope that has the field. */
  readonly owner: Value;
  /** The field, or the collection that the handle is in. It is `…` where it may be data. */
  readonly key: string;
  /** The objects that the owner is a part of, nearest first. */
  readonly within: readonly Value[];
}
