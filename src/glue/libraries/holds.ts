import type { FrameData } from '../../model/dump.js';
import { inSameFunction } from '../../model/site.js';
import { siteOf } from '../frame-site.js';
import type { TaskView, Wait } from '../types.js';
import { awaitedBefore, isLender, leaseState, type LeaseState } from './lease-state.js';
import { entryOf, isShown, waitersOf, type Entry, type FrameTest } from './packages.js';
import { receiverAround, receiverAt, type Receiver } from './receivers.js';

/** One slot, lock or client that a task has. */
export interface Hold {
  readonly task: TaskView;
  readonly receiver: Receiver | undefined;
  /** Where the program took it. */
  readonly place: Pick<FrameData, 'file' | 'line'> | undefined;
  /** Whether it ends only when the task goes on. */
  readonly isSure: boolean;
}

/** An awaited call of `acquire` or the like. `place` is the holder's own line, from which it may be a few calls down. */
interface Taking {
  readonly call: FrameData;
  readonly place: FrameData;
}

/** The holds that last as long as a job runs. `isRunner` picks the library's frame that waits for the job. */
export function jobHolds(
  tasks: readonly TaskView[],
  isOwn: FrameTest,
  isRunner: (frame: FrameData) => boolean,
  receiverOf = receiverOfJob,
): Hold[] {
  const found: Hold[] = [];
  for (const task of tasks) {
    for (const [index, frame] of task.frames.entries()) {
      if (!isOwn(frame) || !isRunner(frame)) continue;
      const receiver = receiverOf(task, index, isOwn);
      found.push({ task, receiver, place: receiver, isSure: true });
    }
  }
  return found;
}

/** The holds that a function took with an earlier `await`, and has not released. */
export function leaseHolds(wait: Wait, isOwn: FrameTest, isAcquire: (entry: Entry) => boolean): Hold[] {
  const calls = new Set(
    waitersOf(wait, isOwn)
      .filter(isAcquire)
      .flatMap(({ call }) => call ?? []),
  );
  const lenders = [...calls].filter(isLender);
  const acquiringCall = (origin: readonly FrameData[]): FrameData | undefined => {
    const entry = entryOf(origin, isOwn);
    if (entry) return isAcquire(entry) ? entry.call : undefined;
    return lenders.find((lender) => isSameFunction(lender, origin.at(-1)));
  };
  const states = new Map<FrameData, Map<FrameData, LeaseState>>();
  const stateOf = (taken: FrameData, now: FrameData): LeaseState => {
    const known = states.get(taken) ?? states.set(taken, new Map()).get(taken)!;
    return known.get(now) ?? known.set(now, leaseState(taken, now)).get(now)!;
  };

  const recorded = (frame: FrameData, origins: ReturnType<TaskView['earlier']>): Taking[] =>
    origins.flatMap((origin, at) => {
      const call = acquiringCall(origin);
      const place = call && origin.findLast((caller) => isSameFunction(caller, frame));
      // In a loop, what an earlier round took is held only if a whole round releases nothing.
      return !place || (origins.indexOf(origin) < at && stateOf(place, place) === 'released') ? [] : [{ call, place }];
    });
  // The tracker keeps only some of a call's earlier awaits, and none of a compiled call's.
  const callees = new Set([...calls].flatMap((call) => receiverAt(call)?.callee ?? []));
  const known = new Map<FrameData, Taking[]>();
  const written = (frame: FrameData): Taking[] =>
    known.get(frame) ??
    known
      .set(
        frame,
        awaitedBefore(frame, callees).map((place) => ({ call: place, place })),
      )
      .get(frame)!;

  return wait.tasks.flatMap((task) =>
    task.frames.flatMap((frame, index) => {
      if (!isShown(frame) || frame.kind === 'then') return [];
      const seen = recorded(frame, task.earlier(index));
      return (seen.length > 0 ? seen : written(frame)).flatMap(({ call, place }) => {
        const state = stateOf(place, frame);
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
