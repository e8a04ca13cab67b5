import type { StackData } from '../model/dump.js';

/** The stacks from which all the others are reached, by `waitsOn` or `spawnedBy`. A ring with no way in gives one. */
export function rootsOf<S extends StackData>(stacks: readonly S[]): S[] {
  const awaited = new Set(stacks.flatMap((stack) => stack.leaf?.waitsOn ?? []));
  return stacks.filter((stack) => !awaited.has(stack.id) && stack.spawnedBy === null);
}
