import { formatBytes, formatDuration } from '../format/quantities.js';
import { CommandError } from '../host/command-error.js';

const MIB = 2 ** 20;
/** For a heap of small objects, which is the worst case. */
const PAUSE_MS_PER_MIB = 120;
const MEMORY_PER_HEAP_BYTE = 10;
export const MAX_PAUSE_MS = 30_000;

/** How long a snapshot of a heap of that size may stop its thread. */
export function pauseFor(heapBytes: number): number {
  return (heapBytes / MIB) * PAUSE_MS_PER_MIB;
}

/** Throws when a snapshot of the heap would stop the process for too long, or might get it killed for want of memory. */
export function checkCost(pid: number, heapBytes: number, freeBytes: number): void {
  const refuse = (risk: string): never => {
    throw new CommandError(
      `a snapshot of the ${formatBytes(heapBytes)} heap of process ${pid} ${risk}. Give --force to take it anyway`,
    );
  };
  const needed = heapBytes * MEMORY_PER_HEAP_BYTE;
  if (needed > freeBytes)
    refuse(`may need ${formatBytes(needed)} of memory, and only ${formatBytes(freeBytes)} is free`);
  const pause = pauseFor(heapBytes);
  if (pause > MAX_PAUSE_MS) {
    refuse(`may pause it for ${formatDuration(pause)}, and the limit is ${formatDuration(MAX_PAUSE_MS)}`);
  }
}
