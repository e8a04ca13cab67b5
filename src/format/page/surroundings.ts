import type { StackData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { reach } from '../../model/reach.js';
import { edgesOf, type Edges } from '../roots.js';

/** The ids of some of the stacks, of those that lead to them, and of those that they wait on or started. */
export function surroundingsOf(some: readonly StackData[], stacks: readonly StackData[]): Set<number> {
  const { up, down } = linksOf(stacks);
  const chosen = new Set(some);
  const starts = [...stacks.keys()].filter((index) => chosen.has(stacks[index]!));
  const around = [up, down].flatMap((edges) => [...reach(new Set(starts), (index) => edges[index]!)]);
  return new Set(around.map((index) => stacks[index]!.id));
}

const linksOf = memo((stacks: readonly StackData[]): { up: Edges; down: Edges } => {
  const { awaited, spawned } = edgesOf(stacks);
  const waiters = reversed(awaited);
  // As in the tree, a task is under its starter only if nothing waits for it.
  const down = awaited.map((targets, index) => [
    ...targets,
    ...spawned[index]!.filter((each) => waiters[each]!.length === 0),
  ]);
  return { up: reversed(down), down };
});

function reversed(edges: Edges): Edges {
  const sources = edges.map((): number[] => []);
  edges.forEach((targets, source) => targets.forEach((target) => sources[target]!.push(source)));
  return sources;
}
