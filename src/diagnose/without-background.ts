import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { reach } from '../model/reach.js';
import type { Waiting } from '../model/waiting.js';

/** Leaves out the background tasks that no finding lists and no other task points to. */
export function withoutBackground(tasks: readonly Waiting[], findings: readonly Finding[]): readonly Waiting[] {
  const stacks = new Map(tasks.map(({ stack }) => [stack.id, stack]));
  const kept = new Set(findings.flatMap(({ stackIds }) => stackIds));
  for (const { stack, isBackground } of tasks) if (!isBackground) kept.add(stack.id);
  const owned = new Map<number | null, number[]>();
  for (const { stack, isOwned } of tasks) if (isOwned) pushTo(owned, stack.spawnedBy, stack.id);
  reach(kept, (id) => {
    const { leaf, spawnedBy } = stacks.get(id)!;
    return [...(leaf?.waitsOn ?? []), spawnedBy ?? id, ...(owned.get(id) ?? [])];
  });
  return tasks.filter(({ stack }) => kept.has(stack.id));
}
