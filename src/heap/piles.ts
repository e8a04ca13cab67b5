import { withArticle } from '../format/quantities.js';
import { pushTo } from '../model/lists.js';
import { memo } from '../model/memo.js';
import { SMALLEST_PILE, type Pile } from '../model/pile.js';
import type { Value } from '../model/value.js';
import { NONE, type Heap } from './heap.js';
import type { Links } from './links.js';
import { isLostRace } from './producers.js';
import type { HeapValues } from './values/values.js';

/** As much of a scan as it takes. */
interface Source extends Links {
  readonly heap: Heap;
  readonly ours: ReadonlySet<number>;
}

/** Enough for a resolver in a callback's scope, in an entry, in a table. */
const MAX_STEPS = 4;
const MAX_VISITED = 16;
/** An object with more is no mere entry, but a connection or the like that has a promise of its own. */
const MAX_ENTRY_EDGES = 12;

/** What piles up in a heap. Which promises have settled must be known for all of {@link collectedPromises}. */
export function pilesIn(
  scan: Source,
  values: HeapValues,
  isSettled: (promise: number) => boolean,
  isReachable: (node: number) => boolean,
): (Omit<Pile<number>, 'objects'> & { readonly promises: readonly number[] })[] {
  const { heap, reactions } = scan;
  const lostOn = (promise: number): number =>
    reactions.get(promise)?.filter((reaction) => isLostRace(heap, reaction, isSettled)).length ?? 0;
  const races = [...reactions].flatMap(([raced, { length }]) => {
    const count = length < SMALLEST_PILE.races ? 0 : lostOn(raced);
    if (count < SMALLEST_PILE.races || !isReachable(raced)) return [];
    return { type: 'races', count, origin: [], raced, owner: values.of(raced).name, promises: [raced] } as const;
  });
  const kept = [...collectedPromises(scan)].flatMap(([collection, all]) => {
    const promises = all.filter((each) => !isSettled(each) && lostOn(each) === (reactions.get(each)?.length ?? 0));
    if (promises.length < SMALLEST_PILE.promises || !isReachable(collection)) return [];
    const owner = titleOf(values.of(collection));
    return { type: 'promises', count: promises.length, origin: [], owner, promises } as const;
  });
  return [...races, ...kept];
}

/** For each collection that has many: its promises that no code is behind, and that may be pending and unawaited. */
export const collectedPromises = memo((scan: Source): Map<number, number[]> => {
  const { heap, reactions, owners, derivations, memberships, feeds } = scan;
  const mayBeLeft = (promise: number): boolean =>
    heap.type(promise) === 'object' &&
    [owners, derivations, memberships, feeds].every((links) => !links.has(promise)) &&
    (reactions.get(promise)?.every((reaction) => isLostRace(heap, reaction, () => true)) ??
      heap.follow(promise, 'reactions_or_result') === NONE);
  const promises = heap.nodesNamed('Promise').filter(mayBeLeft);
  const collections = new Map<number, number[]>();
  if (promises.length < SMALLEST_PILE.promises) return collections;
  const sizes = new Map<number, number>();
  for (const promise of promises) {
    const collection = collectionAround(scan, promise, sizes);
    if (collection !== NONE) pushTo(collections, collection, promise);
  }
  return new Map([...collections].filter(([, { length }]) => length >= SMALLEST_PILE.promises));
});

/** The nearest large array, Map, Set or object that has the promise or a resolver of it, perhaps in a small entry. */
function collectionAround({ heap, resolvers, ours }: Source, promise: number, sizes: Map<number, number>): number {
  const steps = new Map([promise, ...(resolvers.get(promise) ?? [])].map((node) => [node, 0]));
  for (const [node, step] of steps) {
    for (const edge of heap.retainers(node).subarray(0, MAX_VISITED)) {
      const holder = heap.source(edge);
      const type = heap.type(holder);
      if (heap.edgeType(edge) === 'weak' || ours.has(holder) || !['array', 'object', 'closure'].includes(type))
        continue;
      if (!sizes.has(holder)) sizes.set(holder, heap.edges(holder).length);
      const size = sizes.get(holder)!;
      const collection = size >= SMALLEST_PILE.promises && !heap.isContext(holder) ? ownerOf(heap, holder) : NONE;
      if (collection !== NONE && !ours.has(collection)) return collection;
      if (size <= MAX_ENTRY_EDGES && step + 1 < MAX_STEPS && steps.size < MAX_VISITED && !steps.has(holder)) {
        steps.set(holder, step + 1);
      }
    }
  }
  return NONE;
}

/** A weak collection keeps nothing, and V8's own lists have no owner. */
function ownerOf(heap: Heap, store: number): number {
  if (heap.type(store) === 'object') return store;
  const edge = heap.retainers(store).find((by) => /^(?:table|elements|properties)$/.test(heap.edgeName(by)));
  const owner = edge === undefined ? NONE : heap.source(edge);
  return heap.type(owner) === 'object' && !heap.name(owner).startsWith('Weak') ? owner : NONE;
}

function titleOf({ name, className }: Value): string {
  return name ? `${name} (${className})` : withArticle(className);
}
