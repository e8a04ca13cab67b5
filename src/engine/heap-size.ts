import { getHeapStatistics } from 'node:v8';

const { resourceLimits } = process.getBuiltinModule('node:worker_threads');

const MIB = 2 ** 20;
/** The most that any Node gives the young generation by default. In a small heap it is under an eighth. */
const MAX_YOUNG_BYTES = 192 * MIB;
// Read at once, for a program may change the variable for its children. The last of a flag counts.
const FLAGS = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ').replaceAll('_', '-');

/** The largest heap that is read without being asked to. The pause is then a few seconds at most. */
export const SMALL_HEAP_BYTES = 64 * MIB;

export function heapIsSmall(): boolean {
  return usedHeapBytes() <= SMALL_HEAP_BYTES;
}

export function usedHeapBytes(): number {
  return getHeapStatistics().used_heap_size;
}

/** How many more bytes this thread can keep before V8 ends it. Garbage counts as kept. */
export function heapRoom(): number {
  const { heap_size_limit: total, used_heap_size: used } = getHeapStatistics();
  // V8 tells only the sum of its limits for the old generation and the young one, which is no room for what lasts.
  const young = 3 * sizeFlag('max-semi-space-size') || Math.min(MAX_YOUNG_BYTES, total / 8);
  const old = sizeFlag('max-old-space-size') || (resourceLimits.maxOldGenerationSizeMb ?? 0) * MIB || total - young;
  return Math.min(old, total) - used;
}

function sizeFlag(name: string): number {
  return Number([...FLAGS.matchAll(new RegExp(`--${name}[= ](\\d+)`, 'g'))].at(-1)?.[1] ?? 0) * MIB;
}
