import { heapIsSmall, SMALL_HEAP_BYTES } from '../../engine/heap-size.js';
import { calledOnLine } from '../../source/syntax.js';
import type { TaskView, Wait } from '../types.js';
import type { Lease } from './leases.js';
import { libraryCallOfLeaf, perExtraction, type FrameTest } from './packages.js';

/** The state of one live limiter, lock or pool. */
export interface Usage {
  readonly leased: number;
  /** Undefined where the library does not keep it. */
  readonly capacity?: number;
  /** Whether a task may be waiting for it. */
  readonly isContended: boolean;
  /** Whether something other than a release, such as a time limit, can end a wait for it. */
  readonly hasOtherWayOut?: boolean;
}

/** A library whose users compete for a few slots. */
export interface SlotLibrary<Each extends Usage = Usage> {
  readonly isOwn: FrameTest;
  readonly leases: (wait: Wait) => readonly Lease[];
  /** Every live instance. Empty where they can't be found. */
  readonly usages: (wait: Wait) => readonly Each[];
}

const COMBINATORS = new Set(['all', 'allSettled', 'any', 'race']);
// Finding the instances collects garbage and visits every object.
const MAX_HEAP_BYTES = 256 * 2 ** 20;

/** Asks once for each extraction. A large heap is searched only when the answer could prove a deadlock. */
export function slotLibrary<Each extends Usage>(library: SlotLibrary<Each>): SlotLibrary<Each> {
  const { isOwn } = library;
  const leases = perExtraction(library.leases);
  const usages = perExtraction((wait) => {
    const isSuspect = leases(wait).some(({ task }) => mayWaitInTurn(task, isOwn));
    const limit = isSuspect ? MAX_HEAP_BYTES : SMALL_HEAP_BYTES;
    return heapIsSmall(limit) ? library.usages(wait) : [];
  });
  return { isOwn, leases, usages };
}

/** Whether a task that has a lease waits on the library itself, or on other tasks, which may. */
function mayWaitInTurn(task: TaskView, isOwn: FrameTest): boolean {
  const maker = task.leafOrigin.at(-1);
  if (!maker || libraryCallOfLeaf(task, isOwn)) return true;
  return calledOnLine(maker)?.some((name) => COMBINATORS.has(name)) ?? false;
}
