import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeHeapSnapshot } from 'node:v8';
import type { Heap } from './heap.js';
import { HeapParser } from './parser.js';

const CHUNK_BYTES = 1 << 20;

/** Reads a `.heapsnapshot` file, also one that a Windows shell has re-encoded. */
export function readHeapFile(path: string): Heap {
  const parser = new HeapParser();
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = openSync(path, 'r');
  try {
    let chunk = buffer.subarray(0, readSync(file, buffer));
    const encoding = markedEncoding(chunk);
    const decoder = encoding && new TextDecoder(encoding);
    for (; chunk.length > 0; chunk = buffer.subarray(0, readSync(file, buffer))) {
      parser.write(decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk);
    }
  } finally {
    closeSync(file);
  }
  return parser.end();
}

/** Takes a snapshot of this thread's heap. A file is the one way to do so that is synchronous on every Node. */
export function readOwnHeap(): Heap {
  // The folder is open to its owner only, which matters: the file holds all of the program's secrets.
  const folder = mkdtempSync(join(tmpdir(), 'taskscope-'));
  try {
    return readHeapFile(writeHeapSnapshot(join(folder, 'own.heapsnapshot'), { exposeNumericValues: true }));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function markedEncoding(start: Buffer): string | undefined {
  const mark = start.toString('hex', 0, 3);
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  return mark === 'efbbbf' ? 'utf-8' : undefined;
}
