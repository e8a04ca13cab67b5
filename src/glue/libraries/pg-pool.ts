import type { Value } from '../../model/value.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { exportedInstances, MAX_CLOSED_INSTANCES, objectsIn } from './instances.js';
import { inPackages, packageGlue, perExtraction, waitersOf, type LibraryCall } from './packages.js';
import { QUERY } from './pg.js';
import { leasesOfPools, type PoolUsage } from './pools.js';
import { slotLibrary, type SlotLibrary } from './slots.js';

const isOwn = inPackages('pg-pool');
const methodOf = ({ inner }: LibraryCall): string | null | undefined => inner[0]?.functionName;

const allPools = perExtraction((wait) => instancesOf(wait).flatMap(usageOf));
const pools: SlotLibrary<PoolUsage> = slotLibrary({
  isOwn,
  leases: (wait) => leasesOfPools(wait, 'pg-pool', pools),
  usages: (wait) => allPools(wait).filter(({ isContended }) => isContended),
});
const waitFor = contention(pools);
const firstQueued = perExtraction(findFirstQueued);

export const pgPool: Glue = packageGlue('pg-pool', isOwn, describe);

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
  const usages = allPools(wait);
  const queued = usages.reduce((sum, { waiting }) => sum + waiting, 0);
  if (usages.length === 0) return undefined;
  if (queued === 0) return Infinity;
  if (queued >= orders.length) return 0;
  return usages.filter(({ leased }) => leased > 0).length === 1 ? orders.at(-queued) : undefined;
}

/** Where the heap is too large to search, a client that was taken still leads to its pool. */
function instancesOf(wait: Wait): Value[] {
  const found = exportedInstances(
    wait,
    waitersOf(wait, isOwn).map(({ inner }) => inner[0]),
  );
  if (found.length > 0) return found;
  const clients = wait.takesFrom('pg-pool').slice(-MAX_CLOSED_INSTANCES);
  return [...new Set(clients.flatMap(({ value }) => value?.object('release', 'idleListener', 'pool') ?? []))];
}

function usageOf(pool: Value): (PoolUsage & { readonly waiting: number })[] {
  const waiting = pool.object('_pendingQueue')?.size;
  const capacity = pool.number('options', 'max');
  if (waiting === undefined || capacity === undefined) return [];
  const idle = new Set(objectsIn(pool, '_idle').map((item) => item.object('client')));
  const lent = objectsIn(pool, '_clients').filter((client) => !idle.has(client));
  const leased = lent.length;
  const isEnding = pool.boolean('ending') === true && leased > 0;
  const hasOtherWayOut = !isEnding && (leased < capacity || Boolean(pool.number('options', 'connectionTimeoutMillis')));
  return [{ pool, lent, leased, capacity, waiting, isContended: waiting > 0 || isEnding, hasOtherWayOut }];
}
