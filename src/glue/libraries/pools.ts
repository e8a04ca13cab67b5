import type { Value } from '../../model/value.js';
import type { Wait } from '../types.js';
import { takenLease, type Lease } from './leases.js';
import type { SlotLibrary, Usage } from './slots.js';

/** A pool that lists what it has lent. */
export interface PoolUsage extends Usage {
  readonly pool: Value;
  readonly leased: number;
  readonly lent: readonly Value[];
}

/** The last take of each object that the pools have lent, as far as the tracker saw one. */
export function leasesOfPools(wait: Wait, packageName: string, { usages, isOwn }: SlotLibrary<PoolUsage>): Lease[] {
  const owners = new Map(usages(wait).flatMap(({ pool, lent }) => lent.map((each) => [each, pool] as const)));
  if (owners.size === 0) return [];
  return wait.takesFrom(packageName).flatMap((take) => {
    const owner = take.value && owners.get(take.value);
    return owner ? takenLease(wait, take, isOwn, owner) : [];
  });
}
