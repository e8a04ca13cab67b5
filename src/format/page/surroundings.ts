import type { StackData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { reach } from '../../model/reach.js';
import { edgesOf, sourcesOf, type Edges } from '../roots.js';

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
  // And it hangs from those that are nearest to the top. A lock's holder is shown in its own place, not under each waiter.
  const depths = depthsOf(down);
  const up = reversed(down).map((sources, index) => sources.filter((each) => depths.get(each)! < depths.get(index)!));
  return { up, down };
});

function depthsOf(edges: Edges): Map<number, number> {
  const depths = new Map(sourcesOf(edges).map((source) => [source, 0]));
  for (const [vertex, depth] of depths)
    for (const next of edges[vertex]!) if (!depths.has(next)) depths.set(next, depth + 1);
  return depths;
}

function reversed(edges: Edges): Edges {
  const sources = edges.map((): number[] => []);
  edges.forEach((targets, source) => targets.forEach((target) => sources[target]!.push(source)));
  return sources;
}
