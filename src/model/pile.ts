import type { Reason } from './options.js';
import type { Site } from './site.js';

/** With fewer, a pile takes no memory to speak of, and a healthy program may well have one. */
export const SMALLEST_PILE = { races: 100, promises: 500 } as const;

/** A program or a test that is over takes its piles with it, and a watchdog asks only about waits. */
export const WANTS_PILES: ReadonlySet<Reason | undefined> = new Set([
  'request',
  'signal',
  'attach',
  'timeout',
  'interrupt',
  'file',
] as const);

/** Many of one thing that stay in memory and belong to no task. `Node` stands for one promise. */
export interface Pile<Node> {
  /**
   * - `races`: the reactions that each finished `race` or `any` has left on one promise, which is still pending.
   * - `promises`: pending promises that nothing awaits.
   */
  readonly type: keyof typeof SMALLEST_PILE;
  readonly count: number;
  /** The calls that began the races, or made the promises, innermost first. */
  readonly origin: readonly Site[];
  /** For `races`: the promise. */
  readonly raced?: Node | undefined;
  /** That promise, or the collection that has the promises, as the program knows it. Only a heap can tell. */
  readonly owner?: string | undefined;
  /** From this thread's heap: that promise, or the promises. A list of the tracker's would itself be a pile there. */
  readonly objects?: readonly object[];
}
