import type { Dump } from './dump.js';
import type { DumpRequest } from './options.js';
import type { Waiting } from './waiting.js';

/** A dump on its way from one thread to the thread or process that asked. */
export interface ThreadDump extends Dump {
  /**
   * For a request with `factsOnly`: what the findings are made from, one for each stack, in place of the findings.
   * A tracker of 0.1.0 does not know that request, and gives its findings.
   */
  readonly facts?: readonly Omit<Waiting, 'stack'>[];
  /** For a request with `readsMemory`: the tracker's graph, in place of the stacks. */
  readonly graph?: SentGraph;
}

/** A `WaitGraph` as JSON. */
export interface SentGraph {
  /** Of the numbering that stands for the program's objects. */
  readonly serial: number;
  readonly parts: readonly object[];
  readonly blockedAt: DumpRequest['blockedAt'];
}

export type TakeDump = (request: DumpRequest) => ThreadDump;

/** Where a running tracker offers its dumps. */
export interface Endpoint {
  dump?: TakeDump | undefined;
  /** Set when `dump` knows `readsMemory`, and then never takes a snapshot of a large heap. */
  knowsMemory?: boolean;
}
