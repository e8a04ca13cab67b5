import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { instancesOf, readNumber } from './instances.js';
import { jobLeases } from './leases.js';
import { inPackages, isCallbackIn, isThrough, packageGlue, perExtraction, type LibraryCall } from './packages.js';
import { slotLibrary, type Usage } from './slots.js';

const isOwn = inPackages('p-limit', 'p-try');

const limiters = slotLibrary({
  isOwn,
  // Each job runs inside `(async () => job())()`.
  leases: ({ tasks }) => jobLeases(tasks, isOwn, (frame) => isCallbackIn('run', 'return', frame)),
  // A limiter is a plain function.
  usages: () => instancesOf([Function.prototype]).flatMap(usageOf),
});
const waitFor = contention(limiters);

const hasQueuedJobs = perExtraction(({ tasks }) => tasks.some(({ frames }) => frames.some(isOwn)));

export const pLimit: Glue = packageGlue('p-limit', isOwn, {
  tracked: describe,
  inHeap: (holder, _, wait) =>
    /^queue\.#?_?(head|tail)\b.*\.value$/.test(holder) &&
    hasQueuedJobs(wait) && { kind: 'limiter', description: 'waiting for a p-limit slot' },
});

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  // Once its job has begun, the promise follows the job's, and is no leaf.
  return isThrough(libraryCall, 'generator')
    ? waitFor(wait, libraryCall.caller, 'limiter', 'a p-limit slot')
    : undefined;
}

function usageOf(limit: object): Usage[] {
  const leased = readNumber(limit, 'activeCount');
  if (Number.isNaN(leased)) return [];
  const capacity = readNumber(limit, 'concurrency') || undefined;
  return [{ leased, capacity, isContended: leased >= (capacity ?? 1) }];
}
