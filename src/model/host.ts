import type { Value } from './value.js';

/** What lies outside the heap. For a saved heap snapshot, none of it is known. */
export interface Host {
  /** The time in milliseconds on the clock of Node's timers, which a timer's `_idleStart` is on. */
  readonly now: number | undefined;
  /** The thread's `process`. */
  readonly process: Value | undefined;
  /** In a worker: its `parentPort`. */
  readonly parentPort: Value | undefined;
  /** How many threads libuv's pool has. */
  readonly poolSize: number | undefined;
  /** What the runtime says of one of its handles or requests, such as a resource's `value` or a socket's `_handle`. */
  factsOf(handle: Value | undefined): HandleFacts | undefined;
}

/** Each fact is undefined where the handle has no such thing. */
export interface HandleFacts {
  /** Whether its native half is still there. */
  readonly isOpen?: boolean | undefined;
  /** Its id in `async_hooks`. What the thread opened later has a higher one. */
  readonly asyncId?: number | undefined;
  /** Whether `unref()` has not been called on it. */
  readonly isReferenced?: boolean | undefined;
  readonly local?: Address | undefined;
  readonly peer?: Address | undefined;
  /** What the system has not yet taken of the write in progress. */
  readonly unsentBytes?: number | undefined;
  /** For a socket: all that it has received. */
  readonly receivedBytes?: number | undefined;
  /** For a socket: all that was written to it. */
  readonly sentBytes?: number | undefined;
  /** For a request of undici's: the status of its response, if the tracker saw that come. */
  readonly status?: number | undefined;
}

/** One end of a socket. */
export interface Address {
  readonly address: string;
  readonly port: number;
}
