import type { Glue, TaskView, Wait, WaitMeaning } from '../types.js';
import { census, type Usage } from './census.js';
import { contention } from './contention.js';
import { jobHolds, type Hold } from './holds.js';
import { exportedInstances, read, readNumber } from './instances.js';
import { inPackages, isThrough, packageGlue, perExtraction, waitersOf, type Entry } from './packages.js';
import { isOther, receiverAt, type Receiver } from './receivers.js';

const isOwn = inPackages('p-queue');

const EVENTS = new Map([
  ['onIdle', 'to be idle'],
  ['onPendingZero', 'to finish its running jobs'],
  ['onEmpty', 'to be empty'],
  ['onSizeLessThan', 'to shrink'],
]);

const queues = census({
  isOwn,
  holds: ({ tasks }) => jobHolds(tasks, isOwn, ({ functionName }) => functionName === 'run'),
  usages: (wait) => exportedInstances(waitersOf(wait, isOwn).map(({ inner }) => inner.at(-1))).flatMap(usageOf),
});
const waitFor = contention(queues);
const runningJobs = perExtraction(matchJobs);

export const pQueue: Glue = packageGlue('p-queue', isOwn, {
  tracked: describe,
  inHeap: (holder) =>
    /\.#queue\.#queue\[\d+\]\.run$/.test(holder) && { kind: 'queue', description: 'waiting for a p-queue slot' },
});

function describe(wait: Wait, entry: Entry): WaitMeaning | undefined {
  const { call } = entry;
  const event = [...wait.task.frames.filter(isOwn), ...entry.inner].findLast(({ functionName }) =>
    EVENTS.has(functionName ?? ''),
  );
  if (!isThrough(entry, 'add')) return event && waitForEvent(wait, entry, event.functionName!);
  // `add` also makes a promise for the job's abort signal.
  if (entry.inner.at(-1)?.functionName !== 'add')
    return { kind: 'event', description: "waiting for a p-queue job's abort signal" };

  const { jobs, isKnown } = runningJobs(wait);
  const job = jobs.get(wait.task.leafOrder);
  if (job && isKnown) return { kind: 'queue', description: 'waiting for a running p-queue job', waitsOn: [job.task] };
  const meaning = waitFor(wait, call, 'queue', isKnown ? 'a p-queue slot' : 'a p-queue job, queued or running');
  const [only, ...others] = queues.usages(wait).filter(({ isContended }) => isContended);
  if (isKnown && only?.pause && others.length === 0)
    return { kind: 'queue', description: `waiting for a p-queue that ${only.pause}` };
  return mayHaveOption(receiverAt(call), 'signal') ? { ...meaning, mayEndAnyway: true } : meaning;
}

function waitForEvent(wait: Wait, { call }: Entry, method: string): WaitMeaning {
  const receiver = receiverAt(call);
  const running = queues.holds(wait).filter((hold) => !isOther(hold.receiver, receiver));
  const active = queues.usages(wait).filter(({ held, isContended }) => held > 0 || isContended);
  const isOnlyQueue = active.length === 1 && active[0]?.held === running.length;
  return {
    kind: 'queue',
    description: `waiting for a p-queue${receiver?.text ? ` (${receiver.text})` : ''} ${EVENTS.get(method)}`,
    waitsOn: running.filter((hold) => isOnlyQueue || hold.receiver?.text === receiver?.text).map(({ task }) => task),
    mayEndAnyway: !isOnlyQueue || !/Idle|Zero/.test(method),
  };
}

/**
 * The running job of each `add()` that has one, by the order of its promise. Nothing links the two, but the jobs that
 * one call submits start in order. So do all the jobs of a queue, unless they are given a priority.
 */
function matchJobs(wait: Wait): { jobs: Map<TaskView['leafOrder'], Hold>; isKnown: boolean } {
  const waiters = waitersOf(wait, isOwn).filter(({ inner }) => inner.at(-1)?.functionName === 'add');
  const adds = new Map(waiters.map(({ task, call }) => [task.leafOrder, receiverAt(call)]));
  const isOneQueue = (): boolean => queues.usages(wait).filter(({ held }) => held > 0).length === 1;
  const jobs = new Map<number, Hold>();
  let isKnown = true;
  for (const hold of queues.holds(wait).toSorted((a, b) => Number(!a.receiver) - Number(!b.receiver))) {
    const written = [...adds].filter(([, receiver]) => receiver && receiver.call === hold.receiver?.call);
    const rivals = written.length > 0 ? written : [...adds].filter(([order, each]) => mayHaveAdded(hold, order, each));
    const [order, first] = rivals[0] ?? [];
    if (order === undefined) continue;
    adds.delete(order);
    jobs.set(order, hold);
    const isInOrder = rivals.every(([, each]) => each?.text === first?.text && !mayHaveOption(each, 'priority'));
    isKnown &&= rivals.length === 1 || (isInOrder && (first?.scope !== undefined || isOneQueue()));
  }
  return { jobs, isKnown };
}

/** The `add()` of a job may be missing, as when it was not captured. It is never one that the job itself waits for. */
function mayHaveAdded({ task, receiver }: Hold, order: number, adder: Receiver | undefined): boolean {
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
  const held = readNumber(queue, 'pending');
  const capacity = readNumber(queue, 'concurrency');
  if (Number.isNaN(held + capacity)) return [];
  if (read(queue, 'isPaused') === true) return [{ held, isContended: true, hasOtherWayOut: true, pause: 'is paused' }];
  if (held >= capacity) return [{ held, capacity, isContended: true }];
  const isLimited = read(queue, 'isRateLimited') === true;
  return [{ held, isContended: isLimited, hasOtherWayOut: true, pause: 'has reached its rate limit' }];
}
