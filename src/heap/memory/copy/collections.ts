import type { Layout } from '../layout/layout.js';
import { bytesAt, type Bytes } from '../process/bytes.js';
import { unknownLayout } from '../unreadable.js';
import type { Isolate } from './isolates.js';

/** How many collections a heap has had. Between two equal counts, with none under way, no object has moved. */
export interface Collections {
  readonly all: number;
  readonly full: number;
  readonly isCollecting: boolean;
}

/** V8 has at most five states of collection. */
const LAST_STATE = 4;

export function collectionsOf(memory: Bytes, layout: Layout, isolate: Isolate): Collections {
  const { state, collections, fullCollections } = layout.learnt.heap;
  const fields = bytesAt(memory, isolate.heap, Math.max(state, collections, fullCollections) + 4);
  const [all, full] = [fields.readUInt32LE(collections), fields.readUInt32LE(fullCollections)];
  // These offsets are the one part of the layout that no object vouches for.
  if (full > all + 1 || fields.readUInt32LE(state) > LAST_STATE) throw unknownLayout('no counts of collections');
  return { all, full, isCollecting: fields.readUInt32LE(state) !== 0 };
}
