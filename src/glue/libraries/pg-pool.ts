import type { Glue, Wait, WaitMeaning } from '../types.js';
import { census, type Usage } from './census.js';
import { contention } from './contention.js';
import { leaseHolds } from './holds.js';
import { exportedInstances, read, readNumber } from './instances.js';
import { inPackages, packageGlue, perExtraction, waitersOf, type Entry } from './packages.js';
import { QUERY } from './pg.js';

const isOwn = inPackages('pg-pool');
const methodOf = ({ inner }: Entry): string | null | undefined => inner[0]?.functionName;

const pools = census({
  isOwn,
  holds: (wait) => leaseHolds(wait, isOwn, (entry) => methodOf(entry) === 'connect'),
  usages: (wait) => exportedInstances(waitersOf(wait, isOwn).map(({ inner }) => inner[0])).flatMap(usageOf),
});
const waitFor = contention(pools);
const firstQueued = perExtraction(findFirstQueued);

export const pgPool: Glue = packageGlue('pg-pool', isOwn, {
  tracked: describe,
  inHeap: (holder, frame) =>
    isOwn(frame) && /\._pendingQueue\[/.test(holder) && { kind: 'pool', description: 'waiting for a pg pool client' },
});

function describe(wait: Wait, entry: Entry): WaitMeaning | undefined {
  const method = methodOf(entry);
  if (method === 'end') return waitFor(wait, entry.call, 'pool', 'a pg pool to get its clients back');
  if (method !== 'connect' && method !== 'query') return undefined;
  const first = firstQueued(wait);
  if (first !== undefined && wait.task.leafOrder < first) {
    return method === 'query'
      ? QUERY
      : { kind: 'database', description: 'waiting for a pg pool to connect to PostgreSQL' };
  }
  if (first !== undefined || method === 'connect') return waitFor(wait, entry.call, 'pool', 'a pg pool client');
  return { kind: 'database', description: 'waiting for a pg pool client, or for the result of its query' };
}

/** A pool serves requests in order, so those from this `leafOrder` on have no client yet. Undefined when it is unknown. */
function findFirstQueued(wait: Wait): number | undefined {
  const requests = waitersOf(wait, isOwn).filter((entry) => methodOf(entry) !== 'end');
  const orders = [...new Set(requests.map(({ task }) => task.leafOrder))];
  const usages = pools.usages(wait);
  const queued = usages.reduce((sum, { waiting }) => sum + waiting, 0);
  if (usages.length === 0) return undefined;
  if (queued === 0) return Infinity;
  if (queued >= orders.length) return 0;
  return usages.filter(({ held }) => held > 0).length === 1 ? orders.at(-queued) : undefined;
}

function usageOf(pool: object): (Usage & { readonly waiting: number })[] {
  const held = readNumber(pool, '_clients', 'length') - readNumber(pool, '_idle', 'length');
  const waiting = readNumber(pool, '_pendingQueue', 'length');
  const capacity = readNumber(pool, 'options', 'max');
  if (Number.isNaN(held + waiting)) return [];
  const isEnding = read(pool, 'ending') === true && held > 0;
  const hasOtherWayOut = !isEnding && (held < capacity || Boolean(read(pool, 'options', 'connectionTimeoutMillis')));
  return [{ held, capacity, waiting, isContended: waiting > 0 || isEnding, hasOtherWayOut }];
}
