import type { StackData } from '../model/dump.js';
import { FIRST_ITEM_ID } from '../model/wait-graph.js';
import { isBare } from './titles.js';

/** The leaves whose tasks work for the waiter. The holder of a lock, which a leaf may name too, does not. */
const DELEGATING = new Set(['all', 'allSettled', 'any', 'race', 'task']);
const NO_HANDLES = new Set(['promise', 'unknown', 'value']);
/** A recursion through `Promise.all` would make the lists of its tasks quadratic. */
const MOST_CALLERS = 64;

/** Each task, followed by those that it works for, innermost first. A handle that no task waits on is no task. */
export function lineagesOf(stacks: readonly StackData[]): StackData[][] {
  const awaited = new Set(stacks.flatMap(({ leaf }) => leaf?.waitsOn ?? []));
  const waiters = new Map<number, StackData | null>();
  for (const stack of stacks) {
    // Shared work is for none of its waiters more than for another.
    if (DELEGATING.has(stack.leaf?.kind ?? ''))
      for (const id of stack.leaf!.waitsOn) waiters.set(id, waiters.has(id) ? null : stack);
  }
  const isHandle = (stack: StackData): boolean => {
    const { id, leaf } = stack;
    const isLoose = isBare(stack) && !awaited.has(id) && leaf!.waitsOn.length === 0;
    return isLoose && id < FIRST_ITEM_ID && !NO_HANDLES.has(leaf!.kind);
  };
  return stacks
    .filter((stack) => !isHandle(stack))
    .map((stack) => {
      const lineage = [stack];
      let next = waiters.get(stack.id);
      for (; next && lineage.length <= MOST_CALLERS && !lineage.includes(next); next = waiters.get(next.id)) {
        lineage.push(next);
      }
      return lineage;
    });
}
