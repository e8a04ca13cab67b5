import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { exportedInstances, read, readNumber } from './instances.js';
import { acquiredLeases } from './leases.js';
import { inPackages, packageGlue, perExtraction, waitersOf, type LibraryCall } from './packages.js';
import { QUERY } from './pg.js';
import { slotLibrary, type Usage } from './slots.js';

const isOwn = inPackages('pg-pool');
const methodOf = ({ inner }: LibraryCall): string | null | undefined => inner[0]?.functionName;

const pools = slotLibrary({
  isOwn,
  leases: (wait) => acquiredLeases(wait, isOwn, (libraryCall) => methodOf(libraryCall) === 'connect'),
  usages: (wait) => exportedInstances(waitersOf(wait, isOwn).map(({ inner }) => inner[0])).flatMap(usageOf),
});
const waitFor = contention(pools);
const firstQueued = perExtraction(findFirstQueued);

export const pgPool: Glue = packageGlue('pg-pool', isOwn, {
  tracked: describe,
  inHeap: (holder, frame) =>
    isOwn(frame) && /\._pendingQueue\[/.test(holder) && { kind: 'pool', description: 'waiting for a pg pool client' },
});

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  const method = methodOf(libraryCall);
  if (method === 'end') return waitFor(wait, libraryCall.caller, 'pool', 'a pg pool to get its clients back');
  if (method !== 'connect' && method !== 'query') return undefined;
  const first = firstQueued(wait);
  if (first !== undefined && wait.task.leafOrder < first) {
    return method === 'query'
      ? QUERY
      : { kind: 'database', description: 'waiting for a pg pool to connect to PostgreSQL' };
  }
  if (first !== undefined || method === 'connect') return waitFor(wait, libraryCall.caller, 'pool', 'a pg pool client');
  return { kind: 'database', description: 'waiting for a pg pool client, or for the result of its query' };
}

/** A pool serves requests in order, so those from this `leafOrder` on have no client yet. Undefined when it is unknown. */
function findFirstQueued(wait: Wait): number | undefined {
  const requests = waitersOf(wait, isOwn).filter((libraryCall) => methodOf(libraryCall) !== 'end');
  const orders = [...new Set(requests.map(({ task }) => task.leafOrder))];
  const usages = pools.usages(wait);
  const queued = usages.reduce((sum, { waiting }) => sum + waiting, 0);
  if (usages.length === 0) return undefined;
  if (queued === 0) return Infinity;
  if (queued >= orders.length) return 0;
  return usages.filter(({ leased }) => leased > 0).length === 1 ? orders.at(-queued) : undefined;
}

function usageOf(pool: object): (Usage & { readonly waiting: number })[] {
  const leased = readNumber(pool, '_clients', 'length') - readNumber(pool, '_idle', 'length');
  const waiting = readNumber(pool, '_pendingQueue', 'length');
  const capacity = readNumber(pool, 'options', 'max');
  if (Number.isNaN(leased + waiting)) return [];
  const isEnding = read(pool, 'ending') === true && leased > 0;
  const hasOtherWayOut = !isEnding && (leased < capacity || Boolean(read(pool, 'options', 'connectionTimeoutMillis')));
  return [{ leased, capacity, waiting, isContended: waiting > 0 || isEnding, hasOtherWayOut }];
}
