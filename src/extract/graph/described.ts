import type { ContextData, FrameData } from '../../model/dump.js';
import { reach } from '../../model/reach.js';
import type { Extraction } from '../extraction.js';
import type { Draft } from './draft.js';
import type { Drafts } from './drafts.js';
import type { Leaves } from './leaves.js';

/** Gives each listed draft its leaf and its contexts, and lists the drafts that those lead to, glue's tasks included. */
export function describeAll(listed: Set<Draft>, drafts: Drafts, leaves: Leaves, extraction: Extraction): void {
  const { items } = drafts;
  let taken = 0;
  const arrivals = (): Draft[] => {
    const tasks = items.tasks.slice(taken);
    taken = items.tasks.length;
    return tasks.flatMap((task) => {
      const draft = drafts.of(task.node);
      // A task of glue's may also be a call in the middle of another.
      if (!draft.asItem || draft.chain!.head === task.node) draft.asItem = task;
      draft.name ??= task.name ?? null;
      if (task.owner && drafts.draftOf(task.owner) !== draft) draft.startedBy = task.owner;
      // One that is only under a wait is listed with that wait. Glue may make a new item for it each time that it is asked.
      if (!task.isTopLevel && !task.owner) return [];
      // A task with none of the program's code is the library's own, unless it has no code at all to go by.
      return drafts.showsAll || draft.isVisible || draft.name !== null || draft.frames.length === 0 ? draft : [];
    });
  };
  for (const draft of arrivals()) listed.add(draft);
  reach(listed, (draft) => {
    draft.leaf = leaves.ofTask(draft);
    draft.fillFrames();
    const { head, steps } = draft.chain!;
    for (const context of extraction.owned.size > 0 ? contextsIn(draft.frames) : []) {
      const owned = extraction.owned.get(context);
      if (owned) items.add(owned, head, { variableName: context.variableName, line: context.line });
    }
    if (items.errors.size > 0) for (const node of [head, ...steps]) draft.takeError(items.errors.get(node) ?? null);
    return [...(draft.leaf?.waitsOn ?? []), ...arrivals()];
  });
}

/** The contexts of the frames, their entries, and those of the stacks inside them. */
function contextsIn(frames: readonly FrameData[]): Set<ContextData> {
  const ownOf = (list: readonly FrameData[]): ContextData[] => list.flatMap(({ contexts }) => contexts);
  return reach(new Set(ownOf(frames)), ({ children, innerStack }) => [...children, ...ownOf(innerStack?.frames ?? [])]);
}
