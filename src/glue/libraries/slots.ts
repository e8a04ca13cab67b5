import type { Wait } from '../types.js';
import type { Lease } from './leases.js';
import { perExtraction, type FrameTest } from './packages.js';

/** The state of one live limiter, lock or pool. */
export interface Usage {
  /** Undefined where the library does not count them. */
  readonly leased: number | undefined;
  /** Undefined where the library does not keep it. */
  readonly capacity?: number | undefined;
  /** Whether a task may be waiting for it. */
  readonly isContended: boolean;
  /** Whether something other than a release, such as a time limit, can end a wait for it. */
  readonly hasOtherWayOut?: boolean;
}

/** A library whose users compete for a few slots. */
export interface SlotLibrary<Each extends Usage = Usage> {
  readonly isOwn: FrameTest;
  /** The leases of the instances in `usages`, or of all where those are unknown. */
  readonly leases: (wait: Wait) => readonly Lease[];
  /** The live instances that a task may be waiting for, and any whose leases can't be told from theirs. Empty if unknown. */
  readonly usages: (wait: Wait) => readonly Each[];
}

/** Asks once for each extraction. */
export function slotLibrary<Each extends Usage>({ isOwn, leases, usages }: SlotLibrary<Each>): SlotLibrary<Each> {
  return { isOwn, leases: perExtraction(leases), usages: perExtraction(usages) };
}
