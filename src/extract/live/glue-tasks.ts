import { isObject } from '../../engine/preview.js';
import type { StackData } from '../../model/dump.js';
import { stacksOfItem } from '../graph/stacks.js';
import { meaningOfTask } from '../graph/meanings.js';
import type { LiveExtraction } from './live-extraction.js';

/**
 * The stacks of an item that glue may have more to say of: a scope in it owns tasks, it has spawned some, or it ends in
 * an object of its library's. That takes a graph. `items` is what it unwraps to, and `plain` its stacks without one.
 */
export function withGlueTasks(
  item: unknown,
  items: readonly unknown[],
  plain: StackData[],
  extraction: LiveExtraction,
): StackData[] {
  const [{ leaf, frames }] = plain as [StackData];
  const task = meaningOfTask(item, extraction);
  const hasTasks = extraction.owned.size > 0 || task.name !== undefined || task.spawned.length > 0;
  const isContinued = frames.some((frame) => extraction.continuationOf(frame) !== undefined);
  const endsInGlue = leaf?.kind === 'value' && isObject(leaf.value) && (isContinued || items.at(-1) !== item);
  if (!hasTasks && !endsInGlue) return plain;

  const graph = extraction.sources.graph();
  const { stacks } = extraction.withOwnedTasks(() => ({ stacks: stacksOfItem(graph, extraction, item) }));
  const [first, ...others] = stacks;
  if (!first || (!hasTasks && first.leaf?.kind === 'value' && first.error === null)) return plain;
  // Only the first reading has the item behind a leaf that no glue describes.
  const own = first.leaf?.kind === 'value' && leaf?.kind === 'value' ? { ...first, leaf } : first;
  return extraction.options.children === false ? [own] : [own, ...others];
}
