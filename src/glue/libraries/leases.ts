import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { inSameFunction } from '../../model/site.js';
import { isShown } from '../../model/user-code.js';
import { siteOf } from '../frame-site.js';
import type { TaskView, Wait } from '../types.js';
import { awaitedBefore, leaseState, returnsLease } from './lease-state.js';
import { libraryCallOf, waitersOf, type FrameTest, type LibraryCall } from './packages.js';
import { receiverAround, receiverAt, type Receiver } from './receivers.js';

/** One slot, lock or client that a task has. */
export interface Lease {
  readonly task: TaskView;
  readonly receiver: Receiver | undefined;
  /** Where the program took it. */
  readonly place: Pick<FrameData, 'file' | 'line'> | undefined;
  /** Whether it ends only when the task goes on. */
  readonly isSure: boolean;
}

/** An awaited call of `acquire` or the like. `place` is the task's own line, from which it may be a few calls down. */
interface Acquisition {
  readonly call: FrameData;
  readonly place: FrameData;
}

/** The leases that last as long as a job runs. `isRunner` picks the library's frame that waits for the job. */
export function jobLeases(
  tasks: readonly TaskView[],
  isOwn: FrameTest,
  isRunner: (frame: FrameData) => boolean,
  receiverOf = receiverOfJob,
): Lease[] {
  const found: Lease[] = [];
  for (const task of tasks) {
    for (const [index, frame] of task.frames.entries()) {
      if (!isOwn(frame) || !isRunner(frame)) continue;
      const receiver = receiverOf(task, index, isOwn);
      found.push({ task, receiver, place: receiver, isSure: true });
    }
  }
  return found;
}

/**
 * The leases that a function took with an earlier `await`, and has not released. No hook reports a lease. But the
 * tracker knows what a suspended call awaited before, and the source shows whether a release lies in between:
 *
 *     const client = await pool.connect(); // an earlier await, on a promise that the library made
 *     await work(client);                  // suspended here, so the task has the client
 *     client.release();
 */
export function acquiredLeases(wait: Wait, isOwn: FrameTest, isAcquire: (call: LibraryCall) => boolean): Lease[] {
  const calls = new Set(
    waitersOf(wait, isOwn)
      .filter(isAcquire)
      .flatMap(({ caller }) => caller ?? []),
  );
  const wrappers = [...calls].filter(returnsLease);
  const acquiringCall = (origin: readonly FrameData[]): FrameData | undefined => {
    const libraryCall = libraryCallOf(origin, isOwn);
    if (libraryCall) return isAcquire(libraryCall) ? libraryCall.caller : undefined;
    return wrappers.find((wrapper) => isSameFunction(wrapper, origin.at(-1)));
  };
  const stateSince = memo((taken: FrameData) => memo((now: FrameData) => leaseState(taken, now)));

  const recorded = (frame: FrameData, origins: ReturnType<TaskView['earlier']>): Acquisition[] =>
    origins.flatMap((origin, at) => {
      const call = acquiringCall(origin);
      const place = call && origin.findLast((caller) => isSameFunction(caller, frame));
      // In a loop, what an earlier round took is still leased only if a whole round releases nothing.
      return !place || (origins.indexOf(origin) < at && stateSince(place)(place) === 'released')
        ? []
        : [{ call, place }];
    });
  // The tracker keeps only some of a call's earlier awaits, and none of a compiled call's.
  const callees = new Set([...calls].flatMap((call) => receiverAt(call)?.callee ?? []));
  const written = memo((frame: FrameData) => awaitedBefore(frame, callees).map((place) => ({ call: place, place })));

  return wait.tasks.flatMap((task) =>
    task.frames.flatMap((frame, index) => {
      if (!isShown(frame) || frame.kind === 'then') return [];
      const seen = recorded(frame, task.earlier(index));
      return (seen.length > 0 ? seen : written(frame)).flatMap(({ call, place }) => {
        const state = stateSince(place)(frame);
        return state === 'released' ? [] : [{ task, receiver: receiverAt(call), place, isSure: state === 'held' }];
      });
    }),
  );
}

/** For a runner that the library starts in its own time: the call that the job's function is written in. */
function receiverOfJob(task: TaskView, index: number, isOwn: FrameTest): Receiver | undefined {
  const callee = task.frames[index + 1];
  const calls = callee ? [...task.originOf(index + 1), callee] : task.leafOrigin;
  const runner = calls.findLastIndex((frame, at) => isOwn(frame) && calls.slice(at).some(isShown));
  return runner < 0 ? undefined : receiverAround(calls.slice(runner).find(isShown));
}

function isSameFunction(a: FrameData, b: FrameData | undefined): boolean {
  return b !== undefined && inSameFunction(siteOf(a), siteOf(b));
}
