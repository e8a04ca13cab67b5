import type { StackData } from './dump.js';
import type { WaitNode } from './wait-graph.js';

/** A stack, and what the findings need to know about it that a dump does not hold. */
export interface Waiting {
  readonly stack: StackData;
  /**
   * What the stacks in `needs` have to do with the wait.
   * - `each`: it ends well only when each has finished, as for an `await` or `Promise.all`.
   * - `one`: it ends when one has, as for `Promise.race`.
   * - `holder`: glue says that one of them must finish first, as the holder of a lock must.
   */
  readonly rule: 'each' | 'one' | 'holder';
  /** The part of `leaf.waitsOn` that is more than a likelihood. */
  readonly needs: readonly number[];
  /** The proof, where there is one, that nothing can settle the promise at its end. */
  readonly proof: WaitNode['proof'];
  /** Whether nothing is known of the leaf but where its promise was made. */
  readonly isPlain: boolean;
  /** Whether its leaf has a handle that holds the process open. */
  readonly keepsAlive: boolean;
  /** Whether it lost a `race` or an `any` that has finished, and nothing else waits for it. */
  readonly hasLostRace: boolean;
  /** Whether it holds the event loop. */
  readonly isBlocking: boolean;
  /** Whether the program has no need of its end, as with a package's idle loop or a callback for a signal. */
  readonly isBackground: boolean;
}
