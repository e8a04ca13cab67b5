import type { Cause } from './cause.js';
import type { StackData } from './dump.js';
import type { ThreadFacts } from './thread-facts.js';
import type { WaitNode } from './wait-graph.js';

/** A stack, and what the findings need to know about it that a dump does not hold. */
export interface Waiting extends ThreadFacts {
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
  /** Whether something is known that holds its resolver, or is likely to call it. */
  readonly hasSettler: boolean;
  /** What the leaf waits on, without what may or may not end the wait. */
  readonly summary: string;
  /** The same for alike waits, however far each has got. */
  readonly subject: string;
  /** Why the wait has not ended, where glue could tell. */
  readonly cause?: Cause | undefined;
  /** Whether its leaf has a handle that holds the process open. */
  readonly keepsAlive: boolean;
  /** Whether it lost a `race` or an `any` that has finished, and nothing else waits for it. */
  readonly hasLostRace: boolean;
  /** How it holds the event loop, if it does: it runs, it waits for a child, or it did so until just before its line. */
  readonly blocking: 'running' | 'child' | 'earlier-child' | null;
  /** Whether the program has no need of its end, as with a package's idle loop or a callback for a signal. */
  readonly isBackground: boolean;
  /** Whether glue says that the task in `spawnedBy` owns it, so that it is shown wherever that one is. */
  readonly isOwned?: boolean;
}
