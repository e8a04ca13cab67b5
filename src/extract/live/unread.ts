import type { ContextData, FrameData, StackData } from '../../model/dump.js';
import { pushTo } from '../../model/lists.js';
import type { Written } from '../contexts/written.js';

/** A frame of an async call whose contexts are known only from its source so far. */
export interface Unread {
  readonly promise: object;
  readonly written: readonly Written[];
  /** The promise of the call that it waits on. */
  readonly callee: object | undefined;
}

/** How many async calls are looked up in the heap, which takes a walk of it for each. */
export const MAX_CALLS = 25;

/** The frames that could be looked into, and the choice of those that are. */
export class UnreadFrames {
  readonly #byContexts = new WeakMap<readonly ContextData[], Unread>();
  #allowance = MAX_CALLS;

  /** The array is the frame's own, and stands for it through every copy. */
  add(contexts: readonly ContextData[], unread: Unread): void {
    this.#byContexts.set(contexts, unread);
  }

  /** As many frames as may still be read. Alike frames are taken together or not at all, so that they still fold. */
  take(stacks: readonly Pick<StackData, 'frames'>[]): Map<FrameData, Unread> {
    const alike = new Map<readonly Written[], [FrameData, Unread][]>();
    for (const frame of stacks.flatMap(({ frames }) => frames)) {
      const unread = this.#byContexts.get(frame.contexts);
      if (unread) pushTo(alike, unread.written, [frame, unread]);
    }
    const taken: [FrameData, Unread][] = [];
    for (const group of alike.values()) if (taken.length + group.length <= this.#allowance) taken.push(...group);
    this.#allowance -= taken.length;
    return new Map(taken);
  }
}
