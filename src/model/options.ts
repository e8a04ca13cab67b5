import type { Site } from './site.js';

/** How much the tracker records. */
export interface TrackOptions {
  /** `full` captures every call site. `sampled` captures whole tasks within `budget`. Default: `full`. */
  readonly mode?: 'full' | 'sampled';
  /** In sampled mode, the share of the time that capturing may take, above 0 and up to 1. Default: 0.01. */
  readonly budget?: number;
  /** How many synchronous calls an origin keeps. Default: 6. */
  readonly originDepth?: number;
}

/** What a snapshot holds. Each is off by default. */
export interface SnapshotOptions {
  /** Also read V8's heap. That pauses the thread, and needs no tracker. */
  readonly deep?: boolean;
  /** Add previews of variables, which may hold secrets. */
  readonly locals?: boolean;
  /** Keep the tasks and handles that have none of the program's code in them. */
  readonly all?: boolean;
}

/** What an extracted stack holds. */
export interface ExtractOptions extends Pick<SnapshotOptions, 'deep' | 'locals'> {
  /** List what each frame holds open. Default: true. */
  readonly contexts?: boolean;
  /** Extract the tasks that the stack waits on or started. Default: true. */
  readonly children?: boolean;
}

/** How a stack or a snapshot is printed. */
export interface FormatOptions {
  /** Draw with ASCII characters only. */
  readonly ascii?: boolean;
  /** Add terminal colours. Default: false. */
  readonly color?: boolean;
  /** Show what frames hold open. Default: true. */
  readonly contexts?: boolean;
  /** Show hidden frames. Default: false. */
  readonly hidden?: boolean;
  /** Fold alike tasks and recursion. Default: true. */
  readonly group?: boolean;
}

/** Which tasks of a dump are printed. */
export interface TaskFilter {
  /** Text that a task's name, label, function, file or leaf has, in any case. */
  readonly grep?: string | undefined;
  readonly olderThanMs?: number | undefined;
}

/** How a command prints dumps. */
export interface RenderOptions extends FormatOptions {
  readonly filter?: TaskFilter | undefined;
  /** Make each place a terminal's link. */
  readonly links?: boolean;
}

/**
 * Why a dump is taken, which decides what it can prove.
 * - `drained`: the event loop ran dry, so whatever waits now waits for ever.
 * - `exit`: `process.exit()` or an uncaught error cut the program short.
 * - `timeout`, `interrupt`, `test-end`: someone asks why the program has not ended.
 */
export type Reason =
  | 'request'
  | 'drained'
  | 'exit'
  | 'timeout'
  | 'interrupt'
  | 'signal'
  | 'attach'
  | 'watchdog'
  | 'test-timeout'
  | 'test-end'
  | 'file';

/** All that decides a dump's contents. It is plain data, and can cross threads and processes. */
export interface DumpRequest extends SnapshotOptions {
  readonly reason: Reason;
  /** The synchronous calls that hold the event loop, innermost first. Give it only when the loop is blocked. */
  readonly blockedAt?: readonly Site[];
  /** Set when the thread was in native code until its child processes were ended, and `blockedAt` is where it went on. */
  readonly wasReleased?: boolean;
  /** With `deep`: the asker can read this thread's memory, and so may be given the tracker's graph in place of a dump. */
  readonly readsMemory?: boolean;
  /** Leave the findings to the asker, which joins the facts of several threads first. */
  readonly factsOnly?: boolean;
}
