import type { Callable } from '../../model/callable.js';

/** Where a {@link StackSlice} is cut. A function stands for its innermost call, and its frame is part of the slice. */
export interface SliceBounds {
  /** The outermost frame. Default: the start of the task. */
  readonly outer?: Callable;
  /** The innermost frame. Default: the caller of `extract`. */
  readonly inner?: Callable;
  /** The most frames to keep. They are the innermost, unless only `outer` is given. */
  readonly limit?: number;
}

/**
 * A part of the running stack, as an item for `extract`. It is cut when it is extracted, not when it is made.
 *
 * @example
 * console.log(extract(new StackSlice({ outer: handleRequest, limit: 5 })).format());
 */
export class StackSlice {
  readonly outer: Callable | undefined;
  readonly inner: Callable | undefined;
  readonly limit: number | undefined;

  constructor(bounds: SliceBounds = {}) {
    if (typeof bounds !== 'object' || bounds === null) {
      throw new TypeError(`StackSlice expects bounds such as { outer: main }, but got ${typeof bounds}`);
    }
    const { outer, inner, limit } = bounds;
    for (const bound of [outer, inner]) {
      if (bound !== undefined && typeof bound !== 'function') {
        throw new TypeError(`A slice of the stack is cut at a function, but got ${typeof bound}`);
      }
    }
    if (limit !== undefined && limit !== Infinity && !(Number.isInteger(limit) && limit >= 0)) {
      throw new RangeError(`The limit of a slice must be a whole number of frames, but got ${String(limit)}`);
    }
    this.outer = outer;
    this.inner = inner;
    this.limit = limit;
  }

  /**
   * Marks a slice for every copy of taskscope, which `instanceof` can't do.
   * @internal
   */
  [Symbol.for('taskscope.slice')](): void {}
}
