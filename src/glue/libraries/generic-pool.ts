import type { Glue, Wait, WaitMeaning } from '../types.js';
import { census, type Usage } from './census.js';
import { contention } from './contention.js';
import { jobHolds, leaseHolds } from './holds.js';
import { exportedInstances, read, readNumber, readSize } from './instances.js';
import { inPackages, isThrough, packageGlue, waitersOf, type Entry } from './packages.js';

const isOwn = inPackages('generic-pool');

const pools = census({
  isOwn,
  holds: (wait) => [
    ...jobHolds(wait.tasks, isOwn, ({ source }) => source?.includes('fn(resource).then(') === true),
    ...leaseHolds(wait, isOwn, ({ inner }) => inner[0]?.functionName === 'acquire'),
  ],
  usages: (wait) => exportedInstances(waitersOf(wait, isOwn).map(({ inner }) => inner[0])).flatMap(usageOf),
});
const waitFor = contention(pools);

export const genericPool: Glue = packageGlue('generic-pool', isOwn, {
  tracked: describe,
});

function describe(wait: Wait, entry: Entry): WaitMeaning | undefined {
  if (isThrough(entry, 'ResourceLoan')) {
    return { kind: 'pool', description: 'waiting for a generic-pool resource to be released' };
  }
  if (!isThrough(entry, 'ResourceRequest')) return undefined;
  const contended = pools.usages(wait).filter(({ isContended }) => isContended);
  if (contended.length > 0 && contended.every(({ held }) => held === 0)) {
    return { kind: 'pool', description: "waiting for a generic-pool's factory to create or validate a resource" };
  }
  return waitFor(wait, entry.call, 'pool', 'a generic-pool resource');
}

function usageOf(pool: object): Usage[] {
  const held = readSize(pool, '_resourceLoans');
  const capacity = readNumber(pool, '_config', 'max');
  const queues = read(pool, '_waitingClientsQueue', '_slots');
  if (Number.isNaN(held + capacity) || !Array.isArray(queues)) return [];
  const isContended = queues.some((queue) => readNumber(queue, '_list', 'length') > 0);
  const hasOtherWayOut = held < capacity || read(pool, '_config', 'acquireTimeoutMillis') !== undefined;
  return [{ held, capacity, isContended, hasOtherWayOut }];
}
