import type { Value } from '../../model/value.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { exportedInstances, objectsIn } from './instances.js';
import { inPackages, isThrough, packageGlue, waitersOf, type LibraryCall } from './packages.js';
import { leasesOfPools, type PoolUsage } from './pools.js';
import { slotLibrary, type SlotLibrary } from './slots.js';

const isOwn = inPackages('generic-pool');

const pools: SlotLibrary<PoolUsage> = slotLibrary({
  isOwn,
  leases: (wait) => leasesOfPools(wait, 'generic-pool', pools),
  usages: (wait) =>
    exportedInstances(
      wait,
      waitersOf(wait, isOwn).map(({ inner }) => inner[0]),
    )
      .flatMap(usageOf)
      .filter(({ isContended }) => isContended),
});
const waitFor = contention(pools);

export const genericPool: Glue = packageGlue('generic-pool', isOwn, describe);

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  if (isThrough(libraryCall, 'ResourceLoan')) {
    return { kind: 'pool', description: 'waiting for a generic-pool resource to be released' };
  }
  if (!isThrough(libraryCall, 'ResourceRequest')) return undefined;
  const contended = pools.usages(wait);
  if (contended.length > 0 && contended.every(({ leased }) => leased === 0)) {
    return { kind: 'pool', description: "waiting for a generic-pool's factory to create or validate a resource" };
  }
  return waitFor(wait, libraryCall.caller, 'pool', 'a generic-pool resource');
}

function usageOf(pool: Value): PoolUsage[] {
  const leased = pool.object('_resourceLoans')?.size;
  const capacity = pool.number('_config', 'max');
  if (leased === undefined || capacity === undefined) return [];
  const lent = objectsIn(pool, '_resourceLoans').flatMap((loan) => loan.object('pooledResource', 'obj') ?? []);
  const isContended = objectsIn(pool, '_waitingClientsQueue', '_slots').some((queue) =>
    queue.number('_list', 'length'),
  );
  const hasOtherWayOut = leased < capacity || pool.number('_config', 'acquireTimeoutMillis') !== undefined;
  return [{ pool, lent, leased, capacity, isContended, hasOtherWayOut }];
}
