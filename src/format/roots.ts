import type { StackData } from '../model/dump.js';

/** The stacks from which all the others are reached, by `waitsOn` or `spawnedBy`. A ring with no way in gives one. */
export function rootsOf<S extends StackData>(stacks: readonly S[]): S[] {
  const { awaited, spawned } = edgesOf(stacks);
  return sourcesOf(awaited.map((targets, index) => targets.concat(spawned[index]!))).map((index) => stacks[index]!);
}

/** For each vertex, the vertices that it leads to. A vertex is an index into the list of stacks. */
export type Edges = readonly (readonly number[])[];

/** What each stack waits on, and what it spawned. An id that is not among the stacks is passed over. */
export function edgesOf(stacks: readonly StackData[]): { awaited: Edges; spawned: Edges } {
  const indexes = new Map<number | null, number>();
  stacks.forEach(({ id }, index) => indexes.set(id, index));
  const awaited = stacks.map(({ leaf }) => (leaf?.waitsOn ?? []).map((id) => indexes.get(id) ?? -1).filter(isIndex));
  const spawned = stacks.map((): number[] => []);
  stacks.forEach(({ spawnedBy }, index) => spawned[indexes.get(spawnedBy) ?? -1]?.push(index));
  return { awaited, spawned };
}

/** The fewest vertices that reach all the others, in order. Of a ring with no way in, that is its first. */
export function sourcesOf(edges: Edges): number[] {
  // A search can only be reached from one that starts later, so a second round, backwards, drops the needless ones.
  const candidates = searchFrom([...edges.keys()], edges);
  return searchFrom(candidates.reverse(), edges).reverse();
}

/** Searches from each start in turn, and returns those that no earlier search reached. */
function searchFrom(starts: readonly number[], edges: Edges): number[] {
  const reached = new Uint8Array(edges.length);
  return starts.filter((start) => {
    if (reached[start]) return false;
    const pending = [start];
    for (let vertex = pending.pop(); vertex !== undefined; vertex = pending.pop()) {
      if (reached[vertex]) continue;
      reached[vertex] = 1;
      for (const next of edges[vertex]!) pending.push(next);
    }
    return true;
  });
}

function isIndex(index: number): boolean {
  return index >= 0;
}
