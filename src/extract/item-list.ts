import { isObject } from '../engine/preview.js';

/** A copy of a list of items that glue gave, without its empty members. Throws for anything else. */
export function itemsIn(list: unknown, what: string): unknown[] {
  if (list === undefined || list === null) return [];
  if (!isObject(list) || !(Symbol.iterator in list)) {
    throw new TypeError(`Expected ${what} to give a list of items, but got ${typeof list}`);
  }
  const items: unknown[] = [];
  for (const item of list as Iterable<unknown>) {
    if (items.length >= MAX_ITEMS) throw new RangeError(`Expected ${what} to end, but it gave over a million items`);
    items.push(item);
  }
  return items.filter((item) => item !== undefined && item !== null);
}

const MAX_ITEMS = 1_000_000;
