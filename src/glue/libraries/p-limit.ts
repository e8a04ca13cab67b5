import type { Glue } from '../types.js';
import { contention, type Usage } from './contention.js';
import { jobHolds } from './holds.js';
import { instancesOf, readNumber } from './instances.js';
import { inPackages, isThrough, packageGlue } from './packages.js';

const isOwn = inPackages('p-limit', 'p-try');

const waitFor = contention({
  isOwn,
  // Each job runs inside `(async () => job())()`.
  holds: ({ tasks }) =>
    jobHolds(tasks, isOwn, ({ kind, source }) => kind === 'return' && /\(async \(\) => /.test(source ?? '')),
  // A limiter is a plain function.
  usages: (wait) => instancesOf(wait, [Function.prototype]).flatMap(usageOf),
});

export const pLimit: Glue = packageGlue('p-limit', isOwn, (wait, entry) =>
  // Once its job has begun, the promise follows the job's, and is no leaf.
  isThrough(entry, 'generator') ? waitFor(wait, entry.call, 'limiter', 'a p-limit slot') : undefined,
);

function usageOf(limit: object): Usage[] {
  const held = readNumber(limit, 'activeCount');
  if (Number.isNaN(held)) return [];
  const capacity = readNumber(limit, 'concurrency') || undefined;
  return [{ held, capacity, isContended: held >= (capacity ?? 1) }];
}
