import type { Glue, Wait, WaitMeaning } from '../types.js';
import { contention } from './contention.js';
import { exportedInstances, read, readNumber, readSize } from './instances.js';
import { jobLeases, acquiredLeases } from './leases.js';
import { inPackages, isCallbackIn, isThrough, packageGlue, waitersOf, type LibraryCall } from './packages.js';
import { slotLibrary, type Usage } from './slots.js';

const isOwn = inPackages('generic-pool');

const pools = slotLibrary({
  isOwn,
  leases: (wait) => [
    ...jobLeases(wait.tasks, isOwn, (frame) => isCallbackIn('use', 'then', frame)),
    ...acquiredLeases(wait, isOwn, ({ inner }) => inner[0]?.functionName === 'acquire'),
  ],
  usages: (wait) => exportedInstances(waitersOf(wait, isOwn).map(({ inner }) => inner[0])).flatMap(usageOf),
});
const waitFor = contention(pools);

export const genericPool: Glue = packageGlue('generic-pool', isOwn, {
  tracked: describe,
});

function describe(wait: Wait, libraryCall: LibraryCall): WaitMeaning | undefined {
  if (isThrough(libraryCall, 'ResourceLoan')) {
    return { kind: 'pool', description: 'waiting for a generic-pool resource to be released' };
  }
  if (!isThrough(libraryCall, 'ResourceRequest')) return undefined;
  const contended = pools.usages(wait).filter(({ isContended }) => isContended);
  if (contended.length > 0 && contended.every(({ leased }) => leased === 0)) {
    return { kind: 'pool', description: "waiting for a generic-pool's factory to create or validate a resource" };
  }
  return waitFor(wait, libraryCall.caller, 'pool', 'a generic-pool resource');
}

function usageOf(pool: object): Usage[] {
  const leased = readSize(pool, '_resourceLoans');
  const capacity = readNumber(pool, '_config', 'max');
  const queues = read(pool, '_waitingClientsQueue', '_slots');
  if (Number.isNaN(leased + capacity) || !Array.isArray(queues)) return [];
  const isContended = queues.some((queue) => readNumber(queue, '_list', 'length') > 0);
  const hasOtherWayOut = leased < capacity || read(pool, '_config', 'acquireTimeoutMillis') !== undefined;
  return [{ leased, capacity, isContended, hasOtherWayOut }];
}
