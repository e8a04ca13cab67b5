import type { Value } from '../../model/value.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { MAX_CLOSED_INSTANCES } from './instances.js';
import { jobLeases } from './leases.js';
import { inPackages, isCallbackIn, isThrough, packageGlue, type LibraryCall } from './packages.js';
import { slotLibrary, type Usage } from './slots.js';

const isOwn = inPackages('p-limit', 'p-try');

const limiters = slotLibrary({
  isOwn,
  // Each job runs inside `(async () => job())()`.
  leases: ({ tasks }) => jobLeases(tasks, isOwn, (frame) => isCallbackIn('run', 'return', frame!)),
  usages(wait) {
    // A limiter is a plain function, and its getters see its variables.
    const getters = wait.instancesOf(Function).flatMap((limit) => limit.object('get activeCount') ?? []);
    return getters.length > MAX_CLOSED_INSTANCES ? [] : getters.flatMap(usageOf);
  },
});
const waitFor = contention(limiters);

export const pLimit: Glue = packageGlue('p-limit', isOwn, describe);

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  // Once its job has begun, the promise follows the job's, and is no leaf.
  return isThrough(libraryCall, 'generator')
    ? waitFor(wait, libraryCall.caller, 'limiter', 'a p-limit slot')
    : undefined;
}

function usageOf(getter: Value): Usage[] {
  const [leased, capacity] = [getter.number('activeCount'), getter.number('concurrency')];
  if (leased === undefined || capacity === undefined) return [];
  const queued = ['#size', '_size', 'length'].reduce<number | undefined>(
    (size, key) => size ?? getter.number('queue', key),
    undefined,
  );
  return [{ leased, capacity, isContended: leased >= capacity && queued !== 0 }];
}
