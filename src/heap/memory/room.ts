import { freemem } from 'node:os';
import { formatBytes } from '../../format/quantities.js';

/** The machine, or the container that we are in, has too little memory left. */
export class NoRoomError extends Error {}

/** For the sources, the stacks and the output, and so that the limit is not touched. */
const MARGIN_BYTES = 96 * 2 ** 20;

/** Throws unless this process can take that much more. Over a container's limit, the kernel may kill the target. */
export function checkRoom(bytes: number): void {
  const limit = process.constrainedMemory() || Infinity;
  const free = Math.min(freemem(), process.availableMemory(), limit - process.memoryUsage.rss());
  if (bytes + MARGIN_BYTES > free)
    throw new NoRoomError(
      `may need ${formatBytes(bytes + MARGIN_BYTES)} of memory, and only ${formatBytes(Math.max(0, free))} is free`,
    );
}
