import type { TaskIdentity, WaitNode } from '../../model/wait-graph.js';
import type { Draft } from './draft.js';
import { isTaskRoot } from './edges.js';

/** Names the draft that holds the promise of a `task()`, and finds the task whose labels it has. */
export function nameRoot(draft: Draft): void {
  const nodes: WaitNode[] = [...draft.chain!.steps, ...(draft.chain!.end ? [draft.chain!.end] : [])];
  const root = nodes.find((node) => isTaskRoot(node) && nameAt(node) !== null) ?? nodes.find(isTaskRoot);
  draft.task = (root ?? nodes.find((node) => node.task))?.task ?? null;
  draft.name = root ? nameAt(root) : null;
}

/** A task with no promise of its own, such as a request, gives its name to each of its outermost stacks. */
export function nameOutermost(drafts: readonly Draft[]): void {
  const inner = new Set<Draft>();
  for (const draft of drafts) {
    if (draft.spawnedBy?.task === draft.task) inner.add(draft);
    if (draft.leaf?.rule === 'holder' && draft.leaf.needs.length > 0) continue;
    for (const awaited of draft.leaf?.waitsOn ?? [])
      if (awaited !== draft && awaited.task === draft.task) inner.add(awaited);
  }
  for (const draft of drafts) if (draft.task?.rootId === null && !inner.has(draft)) draft.name ??= draft.task.name;
}

/** `task()` inside `task()` may return the very same promise, and only the outer may have a name. */
function nameAt({ id, task }: WaitNode): string | null {
  for (let each: TaskIdentity | null = task; each?.rootId === id; each = each.parent) {
    if (each.name !== null) return each.name;
  }
  return null;
}
