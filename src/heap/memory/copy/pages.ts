import type { Layout } from '../layout/layout.js';
import { isAddress, wordIn, type Bytes } from '../process/bytes.js';
import type { Memory } from '../process/process-memory.js';

/** Each page starts at a multiple of this. One that holds a single large object may be longer. */
export const PAGE_BYTES = 2 ** 18;

/** A piece of one thread's heap. */
export interface Page {
  readonly start: number;
  readonly bytes: number;
  /** The address of V8's `Heap`, of which each thread has one. */
  readonly heap: number;
  /** A collection of the young generation copies what lives from one half of it to the other. `spare` is the empty half. */
  readonly space: 'old' | 'young' | 'spare';
  /** Changes when the collector puts objects there. */
  readonly header: string;
}

const HEADER_BYTES = 96;

/** A large heap has thousands of pages, and they are listed while a collection may come at any moment. */
const [header, apart] = [Buffer.alloc(HEADER_BYTES), Buffer.alloc(HEADER_BYTES)];

/** The pages of every thread, but for those of machine code. */
export function pagesOf(memory: Memory, layout: Layout): Page[] {
  const pages: Page[] = [];
  for (const { start, end, access, path } of memory.regions()) {
    if (access !== 'rw-p' || path !== '') continue;
    for (let at = Math.ceil(start / PAGE_BYTES) * PAGE_BYTES; at < end;) {
      const page = pageAt(memory, layout, at, end);
      if (page) pages.push(page);
      at += Math.ceil((page?.bytes ?? PAGE_BYTES) / PAGE_BYTES) * PAGE_BYTES;
    }
  }
  return pages;
}

function pageAt(bytes: Bytes, { learnt: { page } }: Layout, start: number, end: number): Page | undefined {
  if (bytes.readInto(header, start) < HEADER_BYTES) return undefined;
  const address = page.metadata === null ? start : wordIn(header, page.metadata);
  if (!isAddress(address)) return undefined;
  const metadata = address === start ? header : apart;
  if (metadata === apart && bytes.readInto(apart, address) < HEADER_BYTES) return undefined;
  const [size, heap] = [wordIn(metadata, page.size), wordIn(metadata, page.heap)];
  // The address of the first object follows that of the heap. No other memory is likely to point just past itself there.
  const firstObject = wordIn(metadata, page.heap + 8) - start;
  if (!isAddress(heap) || firstObject <= 0 || firstObject >= Math.min(size, PAGE_BYTES) || start + size > end) return;
  const flags = header.readUInt32LE(page.flags);
  const space = flags & page.fromSpace ? 'spare' : flags & page.toSpace ? 'young' : 'old';
  return { start, bytes: size, heap, space, header: metadata.toString('latin1') };
}
