import { isRuntimeSite } from '../model/site.js';
import { nameBlockVariables } from './block-scopes.js';
import { handlesOf, type Handle } from './handles.js';
import { NONE, type Heap } from './heap.js';
import { linksOf, type Await, type Links } from './links.js';
import type { Questions } from './live/survey.js';
import { notedIn } from './noted.js';
import { collectedPromises } from './piles.js';
import { builtinOf, siteOfFunction } from './shapes.js';
import { missingTexts } from './sliced-strings.js';

/** All that one pass over a snapshot finds. */
export interface Scan extends Links {
  readonly heap: Heap;
  readonly handles: ReadonlyMap<number, Handle>;
  readonly noted: ReturnType<typeof notedIn>;
  /** When the heap is this thread's: our own nodes that refer to the program's objects. */
  readonly ours: ReadonlySet<number>;
  readonly sight: Sight;
}

/** How far a heap can be believed. A snapshot is whole, and has nothing that is dead. A copy of memory may be neither. */
export interface Sight {
  /** Whether a reference that the heap lacks is one that the program lacks. */
  readonly isWhole: boolean;
  isGarbage(node: number): boolean;
  /** Whether it may count as proved that nothing can settle the promise, given that this heap has no way to. */
  confirms(promise: number): boolean;
}

const EXACT: Sight = { isWhole: true, isGarbage: () => false, confirms: () => true };

/** The handlers at which V8's async stack traces stop to name a frame. */
const LOCATABLE = /^Async(FunctionAwait|GeneratorAwait|GeneratorYield(WithAwait)?)ResolveClosure$/;
/** Any other handle has no address, and is among the thread's active ones if it is referenced. */
const WORTH_A_WALK = /^(?:TCP|UDP|PIPEWRAP|WORKER|MESSAGEPORT|PROCESSWRAP|FSREQ)|REQUEST$/;

/** Throws an `UnknownShapeError` for a V8 that it can't read. */
export function scanHeap(heap: Heap, ours: ReadonlySet<number> = new Set(), sight = EXACT): Scan {
  nameBlockVariables(heap);
  return { heap, ours, sight, ...linksOf(heap), handles: handlesOf(heap), noted: notedIn(heap) };
}

/** What to ask the thread that the snapshot was taken of. */
export function questionsOf(
  scan: Scan,
  { locals = false, all = false }: { locals?: boolean; all?: boolean },
): Questions {
  const { heap } = scan;
  const idsOf = (nodes: Iterable<number>): number[] => [...new Set(nodes)].map((node) => heap.id(node));
  const isOwn = (generator: number): boolean => {
    const site = siteOfFunction(heap, heap.follow(generator, 'function'));
    return site !== null && !isRuntimeSite(site);
  };
  const awaits = [...scan.awaits.values()];
  const idle = scan.generators.filter((generator) => all || isOwn(generator));
  const generatorsOf = (list: readonly Await[]): number[] => list.map(({ generator }) => generator);
  // A promise that has no waiter and no object for its result looks the same whether it has settled or not.
  const unsure = [
    ...scan.feeds.keys(),
    ...scan.memberships.keys(),
    ...[...collectedPromises(scan).values()].flat(),
  ].filter((promise) => heap.follow(promise, 'reactions_or_result') === NONE);
  return {
    awaits: awaits
      .filter(({ reaction }) => LOCATABLE.test(builtinOf(heap, reaction.onFulfilled)))
      .map(({ generator, reaction }) => [heap.id(generator), heap.id(reaction.onFulfilled)]),
    generators: idsOf([...generatorsOf(awaits.filter(({ isCompiled }) => isCompiled)), ...idle]),
    promises: idsOf(unsure),
    handles: idsOf([...scan.handles.values()].filter(({ type }) => WORTH_A_WALK.test(type)).map(({ node }) => node)),
    texts: missingTexts(heap, [...scan.noted.keys(), ...scan.handles.keys()]),
    locals: locals ? idsOf(variedFirst(heap, [...generatorsOf(awaits), ...idle].filter(isOwn))) : [],
  };
}

/** One call of each function, then a second of each, and so on: there may not be time for all. */
function variedFirst(heap: Heap, generators: readonly number[]): number[] {
  const counts = new Map<number, number>();
  const ranked = generators.map((generator) => {
    const code = heap.follow(heap.follow(generator, 'function'), 'shared');
    counts.set(code, (counts.get(code) ?? 0) + 1);
    return { generator, rank: counts.get(code)! };
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ generator }) => generator);
}
