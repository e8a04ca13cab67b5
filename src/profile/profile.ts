import type { Finding, FrameData, ProcessInfo } from '../model/dump.js';

/** Where the async calls of some processes were suspended, over many looks. */
export interface Profile {
  readonly processes: readonly Pick<ProcessInfo, 'pid' | 'node' | 'script' | 'cwd'>[];
  /** An ISO 8601 time. */
  readonly startedAt: string;
  readonly seconds: number;
  readonly looks: number;
  /** The looks that overlapped a collection, and were taken again. */
  readonly dropped: number;
  /** The most waiting first. */
  readonly lines: readonly Line[];
  readonly tree: readonly Branch[];
  /** Those of the latest whole read. */
  readonly findings: readonly Finding[];
  readonly notes: readonly string[];
}

/**
 * - `still`: the same calls waited there all the time.
 * - `growing`: their number only rose, or its low points did.
 * - `moving`: anything else.
 */
export type Trend = 'moving' | 'still' | 'growing';

export interface Line {
  readonly frame: FrameData;
  /** The mean number of calls that were suspended there. */
  readonly meanWaiting: number;
  /** The number at the first look, and at the last. */
  readonly first: number;
  readonly last: number;
  readonly trend: Trend;
  /** The mean in each part of the time, the oldest first. */
  readonly history: readonly number[];
  /** What most of its calls waited for in the whole reads. Null where that is unknown. */
  readonly waitsFor: string | null;
}

/** A line, as reached through the lines above it. One at the top may be a request, which has no frame. */
export interface Branch {
  readonly frame: FrameData | null;
  readonly request: string | null;
  readonly meanWaiting: number;
  readonly waitsFor: string | null;
  readonly children: readonly Branch[];
}
