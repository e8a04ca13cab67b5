import type { FrameData } from '../../model/dump.js';
import { isShown } from '../../model/user-code.js';
import type { Value } from '../../model/value.js';
import type { TakeView, TaskView, Wait } from '../types.js';
import { nameAround, nameAt, type CallName } from './call-names.js';
import { mayBeHandedOn } from './handed-on.js';
import { libraryCallOfLeaf, type FrameTest } from './packages.js';

/** One slot, lock or client that is in use. */
export interface Lease {
  /** The task that took it. Undefined when that has finished, or is unknown. */
  readonly task: TaskView | undefined;
  readonly name: CallName | undefined;
  /** Where the program took it. */
  readonly place: Pick<FrameData, 'file' | 'line'> | undefined;
  /** Whether it seems to end only when the task goes on. */
  readonly isHeld: boolean;
}

/** The leases that last as long as a job runs. `isRunner` picks the library's frame that waits for the job. */
export function jobLeases(tasks: readonly TaskView[], isOwn: FrameTest, isRunner: FrameTest): Lease[] {
  return tasks.flatMap((task) =>
    task.frames.flatMap((frame, index) => {
      if (!isOwn(frame) || !isRunner(frame)) return [];
      const name = nameOfJob(task, index, isOwn);
      return { task, name, place: name?.place, isHeld: true };
    }),
  );
}

/** The lease that the tracker saw being taken. `owner` is the pool, where that is known. */
export function takenLease(wait: Wait, take: TakeView, isOwn: FrameTest, owner?: Value): Lease {
  const { task, frame, mayBeStale } = take;
  const place = take.origin.findLast(isShown);
  const isHeld = task !== undefined && (isOwn(frame) || !mayBeHandedOn(wait, take, isOwn, owner));
  if (!mayBeStale) return { task, name: nameAt(place), place, isHeld };
  // Work that was not captured may have taken it since. That is least likely where its taker is stuck at the pool too.
  const isStuck = isHeld && libraryCallOfLeaf(task, isOwn) !== undefined;
  return { task: isStuck ? task : undefined, name: undefined, place: undefined, isHeld: isStuck };
}

/** For a runner that the library starts in its own time: the call that the job's function is written in. */
function nameOfJob(task: TaskView, index: number, isOwn: FrameTest): CallName | undefined {
  const callee = task.frames[index + 1];
  const calls = callee ? [...task.originOf(index + 1), callee] : task.leafOrigin;
  const runner = calls.findLastIndex((frame, at) => isOwn(frame) && calls.slice(at).some(isShown));
  return runner < 0 ? undefined : nameAround(calls.slice(runner).find(isShown));
}
