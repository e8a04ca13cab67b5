import type { Memory } from '../process/process-memory.js';
import type { Copy } from './copy.js';

const MAX_REGION_BYTES = 2 ** 22;
const MAX_REGIONS = 256;

/** Copies the objects that never change, which all threads share. Returns the word at which they end. */
export function copyReadOnly(memory: Memory, copy: Copy): number {
  const regions = memory
    .regions()
    .filter(
      ({ start, end, access, path }) => access.startsWith('r--') && path === '' && end - start <= MAX_REGION_BYTES,
    );
  for (const { start, end } of regions.slice(0, MAX_REGIONS)) memory.readInto(copy.roomFor(start, end - start), start);
  return copy.length;
}
