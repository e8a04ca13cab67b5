/** Adds all that can be reached from the set's members to it. */
export function reach<Item>(items: Set<Item>, nextOf: (item: Item) => Iterable<Item>): Set<Item> {
  for (const item of items) for (const next of nextOf(item)) items.add(next);
  return items;
}
