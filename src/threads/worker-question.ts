import type { DumpRequest } from '../model/options.js';

/** What the thread that asks is given. It adds to `beats` as long as it lives, and once more when it has replied. */
export interface WorkerQuestion {
  readonly threadId: number;
  readonly request: DumpRequest;
  readonly beats: Int32Array;
}

/** With neither member, the inspector does not list that worker. */
export interface WorkerReply {
  readonly packed?: string | undefined;
  readonly error?: string;
}
