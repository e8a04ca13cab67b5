import { readHeap, toEnd } from '../../heap/memory/reading.js';
import { objectsWithFields } from '../../heap/noted.js';
import { HeapValues } from '../../heap/values/values.js';
import type { Target } from '../os/target.js';
import { withMemory } from './with-memory.js';

/** The fields by which `cluster` keeps, for each address, its listening handle and the workers that asked for it. */
const LISTS = ['all', 'workers'];

/**
 * Those of a cluster's workers that serve a port. One primary, such as pm2's daemon, may have workers for many, and only
 * its heap tells which is whose. Where that can't be read, they all count.
 */
export async function servingWorkersOf(primary: Target, below: readonly Target[], port: number): Promise<Target[]> {
  const workers = below.filter(({ isClusterWorker }) => isClusterWorker);
  if (workers.length === 0) return [];
  const pids = await withMemory(primary.pid, async (owner) => {
    const reading = toEnd(readHeap(owner, owner.threads()[0], {}));
    const scan = reading.scan();
    const [{ heap }, { handles }] = [scan, reading.answers(scan)];
    const values = new HeapValues(heap);
    return LISTS.flatMap((list) =>
      objectsWithFields(heap, [list, 'key', 'handle'])
        .filter((node) => handles[heap.id(heap.follow(node, 'handle', 'property'))]?.local?.port === port)
        .flatMap((node) => values.of(node).object(list)?.members() ?? [])
        .map((worker) => (typeof worker === 'object' ? worker?.number('process', 'pid') : undefined)),
    );
  }).catch(() => undefined);
  return workers.filter(({ ownPid }) => pids?.includes(ownPid) ?? true);
}
