// The two functions that take any item. They are here because an item may be another thread.
import { extractBelow } from '../api/extract.js';
import type { Part } from '../extract/live/part.js';
import type { Frame, Stack } from '../extract/stack.js';
import type { ExtractOptions } from '../model/options.js';
import { askWorker } from './ask-worker.js';

/**
 * Shows where a promise, a generator, a {@link StackSlice}, a `Worker` or an item that glue knows has got to, without
 * moving it. Anything else gives a Stack with no frames, and the item in `leaf.value`. A fault is put in `error`, not thrown.
 *
 * @example
 * const rows = readRows(file);
 * rows.next();
 * console.log(extract(rows, { locals: true }).format());
 */
export function extract(item: unknown, options?: ExtractOptions): Stack {
  return extractBelow(extract, item, options, { askWorker });
}

/**
 * The first frame of `extract(item)`, without following any `yield*`. Throws when the item has no frames.
 *
 * @example
 * const { functionName, line } = extractOutermost(generator);
 */
export function extractOutermost(item: unknown, options?: ExtractOptions): Frame {
  const only = { ...options, children: false };
  const { frames, leaf, error } = extractBelow(extractOutermost, item, only, { askWorker, select: untilFrames });
  if (frames[0]) return frames[0];
  throw new TypeError(`extractOutermost() found no frame: ${error ?? leaf?.description ?? 'the stack is empty'}`);
}

function* untilFrames(parts: Iterable<Part>): Generator<Part> {
  for (const part of parts) {
    yield part;
    if (part.frames.length > 0) return;
  }
}
