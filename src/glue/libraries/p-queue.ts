import type { Value } from '../../model/value.js';
import type { Glue, TaskView, Wait, WaitMeaning } from '../types.js';
import { isSame, mayBeSame, nameAt } from './call-names.js';
import { contention } from './contention.js';
import { exportedInstances, MAX_CLOSED_INSTANCES, objectsIn } from './instances.js';
import { jobLeases } from './leases.js';
import { inPackages, isThrough, packageGlue, perExtraction, waitersOf, type LibraryCall } from './packages.js';
import { slotLibrary, type Usage } from './slots.js';

interface QueueUsage extends Usage {
  readonly queue: Value;
  readonly leased: number;
  readonly queued: number | undefined;
  /** Why it starts no job though it has a slot, or whatever slots it has. */
  readonly pause: string | undefined;
}

const isOwn = inPackages('p-queue');

const EVENTS = new Map([
  ['onIdle', 'to be idle'],
  ['onPendingZero', 'to finish its running jobs'],
  ['onEmpty', 'to be empty'],
  ['onSizeLessThan', 'to shrink'],
]);

const queues = slotLibrary({
  isOwn,
  leases: ({ tasks }) => jobLeases(tasks, isOwn, (frame) => frame!.functionName === 'run'),
  usages(wait) {
    const all = exportedInstances(
      wait,
      waitersOf(wait, isOwn).map(({ inner }) => inner.at(-1)),
    );
    return all.length > MAX_CLOSED_INSTANCES ? [] : all.flatMap(usageOf);
  },
});
const waitFor = contention(queues);
const runningJobs = perExtraction(matchJobs);
/** With no counters to read, only its timer tells. */
const mayBeRateLimited = perExtraction(
  (wait) =>
    queues.usages(wait).length === 0 &&
    wait.openResources.some(({ origin }) => isOwn(origin.findLast(({ file }) => !file?.startsWith('node:')))),
);

export const pQueue: Glue = packageGlue('p-queue', isOwn, describe);

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  const { caller } = libraryCall;
  const event = [...wait.task.frames.filter(isOwn), ...libraryCall.inner].findLast(({ functionName }) =>
    EVENTS.has(functionName ?? ''),
  );
  if (!isThrough(libraryCall, 'add')) return event && waitForEvent(wait, libraryCall, event.functionName!);
  // `add` also makes a promise for the job's abort signal.
  if (libraryCall.inner.at(-1)?.functionName !== 'add')
    return { kind: 'event', description: "waiting for a p-queue job's abort signal", event: 'abort' };

  const jobs = runningJobs(wait);
  const job = jobs.get(wait.task.leafOrder);
  if (job) return { kind: 'queue', description: 'waiting for a running p-queue job', waitsOn: [job] };
  const isQueued = job === null;
  const [only, ...others] = queues.usages(wait).filter(({ isContended }) => isContended);
  if (isQueued && only?.pause && others.length === 0)
    return { kind: 'queue', description: `waiting for a p-queue that ${only.pause}` };
  const meaning = waitFor(wait, caller, 'queue', isQueued ? 'a p-queue slot' : 'a p-queue job, queued or running');
  return mayBeRateLimited(wait) ? { ...meaning, mayEndAnyway: true } : meaning;
}

function waitForEvent(wait: Wait, { caller }: LibraryCall, method: string): WaitMeaning {
  const name = nameAt(caller);
  const running = queues.leases(wait);
  const active = queues.usages(wait).filter(({ leased, isContended }) => leased > 0 || isContended);
  const isOnlyQueue = active.length === 1 && active[0]?.leased === running.length;
  return {
    kind: 'queue',
    description: `waiting for a p-queue${name?.text ? ` (${name.text})` : ''} ${EVENTS.get(method)}`,
    waitsOn: running.flatMap((lease) => (isOnlyQueue || isSame(lease.name, name) ? lease.task! : [])),
    mayEndAnyway: !isOnlyQueue || !/Idle|Zero/.test(method),
  };
}

/**
 * By the order of an `add()`'s promise: the task of its job, or null while that is queued. Nothing links the two. But a
 * queue numbers its jobs as they are added, and lists the running ones as they start.
 */
function matchJobs(wait: Wait): Map<TaskView['leafOrder'], TaskView | null> {
  const waiters = waitersOf(wait, isOwn).filter(({ inner }) => inner.at(-1)?.functionName === 'add');
  const adds = [...new Map(waiters.map(({ task, caller }) => [task.leafOrder, nameAt(caller)]))];
  const active = queues.usages(wait).filter(({ leased, queued }) => leased > 0 || queued !== 0);
  const leases = queues.leases(wait);
  // With several queues, each name has to pick out just as many adds and jobs as one of them has.
  const names =
    active.length === 1 ? [undefined] : [...new Set(adds.map(([, name]) => name))].filter((name) => name?.word);
  const jobs = new Map<number, TaskView | null>();
  for (const name of names) {
    const orders = adds.filter(([, each]) => mayBeSame(each, name)).map(([order]) => order);
    const running = leases.filter((lease) => mayBeSame(lease.name, name));
    const fitting = active.filter(
      ({ leased, queued }) => leased === running.length && queued === orders.length - leased,
    );
    const [places, ...others] = fitting.map(placesOfRunning);
    if (!places || others.some((each) => each?.join() !== places.join())) continue;
    for (const order of orders) jobs.set(order, null);
    for (const [index, place] of places.entries()) jobs.set(orders[place]!, running[index]!.task!);
  }
  return jobs;
}

/** For each running job, how many of the queue's unfinished jobs were added before it. */
function placesOfRunning({ queue, leased }: QueueUsage): number[] | undefined {
  const [running, queued] = [objectsIn(queue, '#runningTasks'), queuedIn(queue) ?? []];
  const all = [...running, ...queued];
  if (all.every((job) => job.number('priority') === 0)) return Array.from({ length: leased }, (_, index) => index);
  const ids = all.map((job) => Number(job.string('id')));
  if (running.length !== leased || ids.some(Number.isNaN)) return undefined;
  const sorted = ids.toSorted((a, b) => a - b);
  return ids.slice(0, leased).map((id) => sorted.indexOf(id));
}

/** Undefined for a `queueClass` of the program's own. */
function queuedIn(queue: Value): Value[] | undefined {
  const list = queue.object('#queue') ?? queue.object('_queue');
  const key = ['#queue', '_queue'].find((each) => list?.object(each));
  return key === undefined ? undefined : objectsIn(list!, key).slice(list!.number('#head') ?? 0);
}

function usageOf(queue: Value): QueueUsage[] {
  const leased = queue.number('#pending') ?? queue.number('#pendingCount') ?? queue.number('_pendingCount');
  const capacity = queue.number('#concurrency') ?? queue.number('_concurrency');
  if (leased === undefined || capacity === undefined) return [];
  const queued = queuedIn(queue)?.length;
  const isPaused = queue.boolean('#isPaused') ?? queue.boolean('_isPaused');
  const isFull = leased >= capacity;
  const isLimited = !isFull && queue.boolean('#rateLimitedInInterval');
  const pause = isPaused ? 'is paused' : isLimited ? 'has reached its rate limit' : undefined;
  const hasSignal = Boolean(queue.object('#queueAbortListenerCleanupFunctions')?.size);
  const isContended = queued === undefined ? isFull || pause !== undefined : queued > 0;
  const hasOtherWayOut = !isFull || pause !== undefined || hasSignal;
  return [{ queue, leased, queued, pause, isContended, hasOtherWayOut, capacity: isFull ? capacity : undefined }];
}
