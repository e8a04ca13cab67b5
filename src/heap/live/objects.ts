import type { Runtime } from 'node:inspector';
import { performance } from 'node:perf_hooks';
import type { Inspector } from '../../engine/inspector.js';
import { objectsWith } from '../../engine/query-objects.js';
import { orElse } from '../../model/or-else.js';
import { fromOtherContext, objectsBeside } from './other-contexts.js';

/** A way to find many objects of one kind in a single walk of the heap. */
export interface Family {
  /** Objects that are at hand with no walk. They are tried first. */
  readonly likely?: readonly object[];
  /** The prototype that most of them have, when that is known beforehand. */
  readonly usualPrototype?: object;
  /** The prototype that the object shares with the others. */
  readonly prototypeOf: (found: object) => object | null;
  /** A quick test that rules out most of the others with that prototype. */
  readonly mayBeWanted?: (object: object) => boolean;
}

/** Up to this many are fetched one by one: a sweep costs about as much. */
const FEW = 4;
const BATCH = 10_000;

/**
 * The objects behind ids of the last heap snapshot, as many as are found before `deadline` (a `performance.now()`).
 * V8 walks the whole heap for each id that it is asked about, but gives the id of an object at once.
 */
export function objectsByIds(
  inspector: Inspector,
  ids: readonly number[],
  family: Family,
  deadline = Infinity,
): Map<number, object> {
  const found = new Map<number, object>();
  const missing = new Set(ids);
  const swept = new Set<object | null>([null]);
  const take = (objects: readonly object[]): void => {
    for (const [index, id] of heapIdsOf(inspector, objects).entries()) {
      if (missing.delete(id)) found.set(id, objects[index]!);
    }
  };
  if (missing.size > 0) take(family.likely ?? []);
  const mayBeWanted = family.mayBeWanted ?? (() => true);
  if (family.usualPrototype && missing.size > FEW)
    take(objectsWith(inspector, family.usualPrototype).filter(mayBeWanted));
  for (const id of missing) {
    if (performance.now() > deadline) break;
    missing.delete(id);
    const remote = remoteById(inspector, id);
    if (!remote) continue;
    const own = ownObject(inspector, remote);
    const object = own ?? fromOtherContext(inspector, id);
    found.set(id, object);
    const prototype = family.prototypeOf(object);
    if (missing.size <= FEW || swept.has(prototype)) continue;
    swept.add(prototype);
    const kin = own
      ? objectsWith(inspector, prototype!)
      : objectsBeside(inspector, object, remote.objectId!, prototype!);
    take(kin.filter(mayBeWanted));
  }
  return found;
}

/** The id that each object has in the last heap snapshot, or 0 for one that is newer. */
export function heapIdsOf(inspector: Inspector, objects: readonly object[]): number[] {
  const ids: number[] = [];
  for (let start = 0; start < objects.length; start += BATCH) {
    const batch = objects.slice(start, start + BATCH);
    const listed = inspector.propertiesOf(inspector.idOf(batch));
    for (const index of batch.keys()) {
      const params = { objectId: listed.get(String(index))?.objectId };
      const reply = inspector.post<{ heapSnapshotObjectId: string }>('HeapProfiler.getHeapObjectId', params);
      ids.push(Number(reply.heapSnapshotObjectId));
    }
  }
  return ids;
}

function ownObject(inspector: Inspector, remote: Runtime.RemoteObject): object | undefined {
  // This fails for an object of another context.
  return orElse(() => inspector.valueOf(remote) as object, undefined);
}

function remoteById(inspector: Inspector, id: number): Runtime.RemoteObject | undefined {
  try {
    const params = { objectId: String(id) };
    return inspector.post<{ result: Runtime.RemoteObject }>('HeapProfiler.getObjectByHeapObjectId', params).result;
  } catch {
    // It was collected since the snapshot.
    return undefined;
  }
}
