import { findShared, shared } from '../engine/shared.js';
import type { TrackOptions } from '../model/options.js';
import type { TaskIdentity, WaitGraph, WaitNode } from '../model/wait-graph.js';
import type { AwaitedLine } from './awaited-lines.js';

/** The thread's one tracker. Copies of taskscope use each other's, so members may be added but never changed. */
export interface ActiveTracker {
  /** What is pending now. With `collectFirst`, garbage is collected first, to prove what nothing can settle. */
  graph(options?: { readonly collectFirst?: boolean }): WaitGraph;
  /** Whether a collection might prove that nothing can settle a promise. A tracker of 0.1.0 can't tell. */
  mayHaveLostPromises?(): boolean;
  /** Keeps what is pending from the collector until the present job ends. Not in 0.1.0. */
  keepPending?(): void;
  /** How many records a graph would be made from. Not in 0.1.0. */
  recordCount?(): number;
  /** What can be had where there is no memory for a graph. Not in 0.1.0. */
  awaitedLines?(): { readonly lines: readonly AwaitedLine[]; readonly notes: readonly string[] };
  /** Notes a thenable that `annotate()` was given, whose callers are those of `below`. Not in 0.1.0. */
  noteThenable?(thenable: object, below: (...args: never[]) => unknown): void;
  /** The nodes of `graph` that wait for the running code, innermost first, as far as each has exactly one waiter. */
  callers(graph: WaitGraph): WaitNode[];
  /** The id of a pending promise's node. */
  idOf(promise: object): number | undefined;
  currentTask(): TaskIdentity | undefined;
  /** Says that the request being handled waits for a dump, which then does not call it unanswered. Not in 0.1.0. */
  markAsking?(): void;
  /** A quick test. When it fails, a dump would list no task. */
  mayHaveTasks(): boolean;
  runTask<Result>(name: string | null, labels: Readonly<Record<string, string>>, action: () => Result): Result;
  untracked<Result>(action: () => Result): Result;
  /** Adds a user of the tracker, and returns the way to remove it. The tracker stops with its last user. */
  retain(options: Required<TrackOptions>): () => void;
}

interface Slot {
  tracker?: ActiveTracker | undefined;
}

/** The tracker that is running in this thread, whichever copy of taskscope started it. */
export function activeTracker(): ActiveTracker | undefined {
  return findShared<Slot>('tracker')?.tracker;
}

export function setActiveTracker(tracker: ActiveTracker | undefined): void {
  shared<Slot>('tracker', () => ({})).tracker = tracker;
}
