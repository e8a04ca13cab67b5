import type { Pile } from './pile.js';

/** What one thread knows of a wait whose cause may lie in another, or in the process as a whole. */
export interface ThreadFacts {
  /** For running code that sits in `Atomics.wait`. */
  readonly parked?: Parked | undefined;
  /** For a wait on a port of a `MessageChannel`, or for such a port itself. */
  readonly port?: ListeningPort | undefined;
  /** For a stack that stands for a pile. */
  readonly pile?: Pile<never>['type'] | undefined;
  /** For a handle: whether its description names the package that keeps it open. */
  readonly namesPackage?: boolean | undefined;
  /** The requests to libuv's thread pool that the leaf stands for. */
  readonly requests?: readonly PoolRequest[] | undefined;
  /** When the event loop has run dry: what could still have ended the wait, and did not hold the loop open. */
  readonly unreferenced?: readonly string[] | undefined;
}

export interface Parked {
  readonly hasTimeLimit: boolean;
  /** The workers that the thread has started, and whose end it has not heard of. */
  readonly workers: readonly { readonly threadId: number; readonly title: string }[];
}

export interface ListeningPort {
  /** The package that listens, or null for the user's code. */
  readonly package: string | null;
  /** Such as `"message" listener onWord`. */
  readonly listener: string;
}

export interface PoolRequest {
  /** Within one thread, a later request has a higher one. */
  readonly order: number;
  readonly waitingMs: number | null;
  /** libuv gives look-ups no more than half of its threads. */
  readonly isLookUp: boolean;
  /** How many threads the pool has. */
  readonly poolSize: number;
}
