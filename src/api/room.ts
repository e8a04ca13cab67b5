import { collectGarbage } from '../engine/collect-garbage.js';
import { heapRoom, usedHeapBytes } from '../engine/heap-size.js';
import { activeTracker } from '../track/active.js';

/** For the parser and a few source files. */
const BASE_BYTES = 12 * 2 ** 20;
/** For a record's node, its share of a stack, and the printed form. That is half as much again as was measured. */
const BYTES_PER_RECORD = 1536;
/** A heap snapshot's tables lie outside the heap, but its names and its tasks do not. */
const SHARE_FOR_SNAPSHOT = 1 / 4;

/** Whether this thread's heap can hold a whole dump. With `deep`, one that reads the heap too. */
export function hasRoomForDump({ deep = false, mayCollect = true } = {}): boolean {
  const records = activeTracker()?.recordCount?.() ?? 0;
  const fits = (): boolean =>
    heapRoom() > BASE_BYTES + records * BYTES_PER_RECORD + (deep ? usedHeapBytes() * SHARE_FOR_SNAPSHOT : 0);
  // What fills the heap may be garbage, which V8 would have to collect for the dump in any case.
  if (mayCollect && !fits()) collectGarbage();
  return fits();
}
