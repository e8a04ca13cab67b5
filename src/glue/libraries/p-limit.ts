import type { Glue, Wait, WaitMeaning } from '../types.js';
import { census, type Usage } from './census.js';
import { contention } from './contention.js';
import { jobHolds } from './holds.js';
import { instancesOf, readNumber } from './instances.js';
import { inPackages, isThrough, packageGlue, perExtraction, type Entry } from './packages.js';

const isOwn = inPackages('p-limit', 'p-try');

const limiters = census({
  isOwn,
  // Each job runs inside `(async () => job())()`.
  holds: ({ tasks }) =>
    jobHolds(tasks, isOwn, ({ kind, source }) => kind === 'return' && /\(async \(\) => /.test(source ?? '')),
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

function describe(wait: Wait, entry: Entry): WaitMeaning | undefined {
  // Once its job has begun, the promise follows the job's, and is no leaf.
  return isThrough(entry, 'generator') ? waitFor(wait, entry.call, 'limiter', 'a p-limit slot') : undefined;
}

function usageOf(limit: object): Usage[] {
  const held = readNumber(limit, 'activeCount');
  if (Number.isNaN(held)) return [];
  const capacity = readNumber(limit, 'concurrency') || undefined;
  return [{ held, capacity, isContended: held >= (capacity ?? 1) }];
}
