import { getHeapStatistics } from 'node:v8';

/** The largest heap that is read without being asked to. The pause is then a few seconds at most. */
export const SMALL_HEAP_BYTES = 64 * 2 ** 20;

export function heapIsSmall(limit = SMALL_HEAP_BYTES): boolean {
  return getHeapStatistics().used_heap_size <= limit;
}
