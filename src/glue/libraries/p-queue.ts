import type { Glue, TaskView, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { exportedInstances, read, readNumber } from './instances.js';
import { jobLeases, type Lease } from './leases.js';
import { inPackages, isThrough, packageGlue, perExtraction, waitersOf, type LibraryCall } from './packages.js';
import { isOther, receiverAt, type Receiver } from './receivers.js';
import { slotLibrary, type Usage } from './slots.js';

const isOwn = inPackages('p-queue');

const EVENTS = new Map([
  ['onIdle', 'to be idle'],
  ['onPendingZero', 'to finish its running jobs'],
  ['onEmpty', 'to be empty'],
  ['onSizeLessThan', 'to shrink'],
]);

const queues = slotLibrary({
  isOwn,
  leases: ({ tasks }) => jobLeases(tasks, isOwn, ({ functionName }) => functionName === 'run'),
  usages: (wait) => exportedInstances(waitersOf(wait, isOwn).map(({ inner }) => inner.at(-1))).flatMap(usageOf),
});
const waitFor = contention(queues);
const runningJobs = perExtraction(matchJobs);

export const pQueue: Glue = packageGlue('p-queue', isOwn, {
  tracked: describe,
  inHeap: (holder) =>
    /\.#queue\.#queue\[\d+\]\.run$/.test(holder) && { kind: 'queue', description: 'waiting for a p-queue slot' },
});

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  const { caller } = libraryCall;
  const event = [...wait.task.frames.filter(isOwn), ...libraryCall.inner].findLast(({ functionName }) =>
    EVENTS.has(functionName ?? ''),
  );
  if (!isThrough(libraryCall, 'add')) return event && waitForEvent(wait, libraryCall, event.functionName!);
  // `add` also makes a promise for the job's abort signal.
  if (libraryCall.inner.at(-1)?.functionName !== 'add')
    return { kind: 'event', description: "waiting for a p-queue job's abort signal", event: 'abort' };

  const { jobs, isKnown } = runningJobs(wait);
  const job = jobs.get(wait.task.leafOrder);
  if (job && isKnown) return { kind: 'queue', description: 'waiting for a running p-queue job', waitsOn: [job.task] };
  const meaning = waitFor(wait, caller, 'queue', isKnown ? 'a p-queue slot' : 'a p-queue job, queued or running');
  const [only, ...others] = queues.usages(wait).filter(({ isContended }) => isContended);
  if (isKnown && only?.pause && others.length === 0)
    return { kind: 'queue', description: `waiting for a p-queue that ${only.pause}` };
  return mayHaveOption(receiverAt(caller), 'signal') ? { ...meaning, mayEndAnyway: true } : meaning;
}

function waitForEvent(wait: Wait, { caller }: LibraryCall, method: string): WaitMeaning {
  const receiver = receiverAt(caller);
  const running = queues.leases(wait).filter((lease) => !isOther(lease.receiver, receiver));
  const active = queues.usages(wait).filter(({ leased, isContended }) => leased > 0 || isContended);
  const isOnlyQueue = active.length === 1 && active[0]?.leased === running.length;
  return {
    kind: 'queue',
    description: `waiting for a p-queue${receiver?.text ? ` (${receiver.text})` : ''} ${EVENTS.get(method)}`,
    waitsOn: running.filter((lease) => isOnlyQueue || lease.receiver?.text === receiver?.text).map(({ task }) => task),
    mayEndAnyway: !isOnlyQueue || !/Idle|Zero/.test(method),
  };
}

/**
 * The running job of each `add()` that has one, by the order of its promise. Nothing links the two, but the jobs that
 * one call submits start in order. So do all the jobs of a queue, unless they are given a priority.
 *
 *     const queue = new PQueue({ concurrency: 1 });
 *     for (const id of [1, 2]) queue.add(() => load(id));
 *     // One job runs and two promises are pending, so the job is the older promise's.
 */
function matchJobs(wait: Wait): { jobs: Map<TaskView['leafOrder'], Lease>; isKnown: boolean } {
  const waiters = waitersOf(wait, isOwn).filter(({ inner }) => inner.at(-1)?.functionName === 'add');
  const adds = new Map(waiters.map(({ task, caller }) => [task.leafOrder, receiverAt(caller)]));
  const isOneQueue = (): boolean => queues.usages(wait).filter(({ leased }) => leased > 0).length === 1;
  const jobs = new Map<number, Lease>();
  let isKnown = true;
  for (const lease of queues.leases(wait).toSorted((a, b) => Number(!a.receiver) - Number(!b.receiver))) {
    const written = [...adds].filter(([, receiver]) => receiver && receiver.call === lease.receiver?.call);
    const candidates =
      written.length > 0 ? written : [...adds].filter(([order, each]) => mayHaveAdded(lease, order, each));
    const [order, first] = candidates[0] ?? [];
    if (order === undefined) continue;
    adds.delete(order);
    jobs.set(order, lease);
    const isInOrder = candidates.every(([, each]) => each?.text === first?.text && !mayHaveOption(each, 'priority'));
    isKnown &&= candidates.length === 1 || (isInOrder && (first?.scope !== undefined || isOneQueue()));
  }
  return { jobs, isKnown };
}

/** The `add()` of a job may be missing, as when it was not captured. It is never one that the job itself waits for. */
function mayHaveAdded({ task, receiver }: Lease, order: number, adder: Receiver | undefined): boolean {
  return task.leafOrder !== order && (receiver === undefined || receiver.text !== adder?.text);
}

function mayHaveOption(receiver: Receiver | undefined, name: string): boolean {
  const options = receiver?.call.arguments[1];
  if (!options) return receiver === undefined;
  if (options.type !== 'ObjectExpression') return true;
  return options.properties.some(
    (each) => !('key' in each) || each.key.type !== 'Identifier' || each.key.name === name,
  );
}

function usageOf(queue: object): (Usage & { readonly pause?: string })[] {
  const leased = readNumber(queue, 'pending');
  const capacity = readNumber(queue, 'concurrency');
  if (Number.isNaN(leased + capacity)) return [];
  if (read(queue, 'isPaused') === true)
    return [{ leased, isContended: true, hasOtherWayOut: true, pause: 'is paused' }];
  if (leased >= capacity) return [{ leased, capacity, isContended: true }];
  const isLimited = read(queue, 'isRateLimited') === true;
  return [{ leased, isContended: isLimited, hasOtherWayOut: true, pause: 'has reached its rate limit' }];
}
