/** Adds a value to the list that a map holds under the key. */
export function pushTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** The index of the last number in a rising list that is at most `limit`. The first must be such a number. */
export function lastAtMost(rising: readonly number[], limit: number): number {
  let low = 0;
  for (let high = rising.length - 1; low < high;) {
    const middle = Math.ceil((low + high) / 2);
    if (rising[middle]! <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
