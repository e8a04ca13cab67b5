import type { Layout } from '../layout/layout.js';
import { bytesAt, type Bytes } from '../process/bytes.js';
import type { Isolate } from './pages.js';

/** How many collections a heap has had. Between two equal counts, with none under way, no object has moved. */
export interface Collections {
  readonly all: number;
  readonly full: number;
  readonly isCollecting: boolean;
}

export function collectionsOf(bytes: Bytes, layout: Layout, { heap }: Isolate): Collections {
  const { state, collections, fullCollections } = layout.learnt.heap;
  const fields = bytesAt(bytes, heap, Math.max(state, collections, fullCollections) + 4);
  const [all, full] = [fields.readUInt32LE(collections), fields.readUInt32LE(fullCollections)];
  return { all, full, isCollecting: fields.readUInt32LE(state) !== 0 };
}
