import type { Site } from './site.js';

/** The last few times that promises handed one object to the program. Any object may turn out to be a lease. */
export interface Handouts {
  /** Undefined for a function that was collected. */
  readonly object: object | undefined;
  /** Oldest first. */
  readonly takes: readonly Take[];
}

/** One object's way through a chain of promises, to the call that got it in the end. */
export interface Take {
  /** It compares with the ids of nodes and resources. */
  readonly id: number;
  /** Where those promises were made. */
  readonly makers: readonly Site[];
  /** The user's calls that asked for it, innermost first. Empty when they are unknown. */
  readonly origin: readonly Site[];
  /** The id of the innermost one's node, while that call is pending. */
  readonly callId: number | undefined;
  /** The same for the call or callback that got it from the last promise. That may be a library's, which runs a job with it. */
  readonly receiverId: number | undefined;
  /** Whether the object may have been handed out since, by work that was not captured. */
  readonly mayBeStale: boolean;
}

/**
 * Lists a WeakMap. The dump's code brings it: the tracker may be another copy of taskscope, and V8 would forget a heap
 * snapshot's ids when that copy closed an inspector session of its own.
 */
export type EntriesOf = <Item>(map: WeakMap<object, Item>) => [object, Item][];
