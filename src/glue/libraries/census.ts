import { heapIsSmall, SMALL_HEAP_BYTES } from '../../engine/heap-size.js';
import type { TaskView, Wait } from '../types.js';
import type { Hold } from './holds.js';
import { entryOfLeaf, perExtraction, type FrameTest } from './packages.js';

/** The state of one live limiter, lock or pool. */
export interface Usage {
  readonly held: number;
  /** Undefined where the library does not keep it. */
  readonly capacity?: number;
  /** Whether a task may be waiting for it. */
  readonly isContended: boolean;
  /** Whether something other than a release, such as a time limit, can end a wait for it. */
  readonly hasOtherWayOut?: boolean;
}

/** A library whose users compete for a few slots. */
export interface Census<Each extends Usage = Usage> {
  readonly isOwn: FrameTest;
  readonly holds: (wait: Wait) => readonly Hold[];
  /** Every live instance. Empty where they can't be found. */
  readonly usages: (wait: Wait) => readonly Each[];
}

// Finding the instances collects garbage and visits every object.
const MAX_HEAP_BYTES = 256 * 2 ** 20;

/** Asks once for each extraction. A large heap is searched only when the answer could prove a deadlock. */
export function census<Each extends Usage>(library: Census<Each>): Census<Each> {
  const { isOwn } = library;
  const holds = perExtraction(library.holds);
  const usages = perExtraction((wait) => {
    const isSuspect = holds(wait).some(({ task }) => mayWaitInTurn(task, isOwn));
    const limit = isSuspect ? MAX_HEAP_BYTES : SMALL_HEAP_BYTES;
    return heapIsSmall(limit) ? library.usages(wait) : [];
  });
  return { isOwn, holds, usages };
}

/** Whether a holder waits on the library itself, or on other tasks, which may. */
function mayWaitInTurn(task: TaskView, isOwn: FrameTest): boolean {
  const maker = task.leafOrigin.at(-1);
  return !maker || entryOfLeaf(task, isOwn) !== undefined || /\bPromise\.(all|any|race)/.test(maker.source ?? '');
}
