import { pushTo } from '../../../model/lists.js';
import type { Taken } from '../copy/take-copy.js';
import { NOTHING, type Objects } from '../objects/objects.js';
import { GARBAGE, LEADS, LIVE, Marks } from './marks.js';

/** One entry of a WeakMap. `word` has its value. */
export interface Ephemeron {
  readonly table: number;
  readonly key: number;
  readonly word: number;
}

/** Which of a copy's objects live, and which dead ones are waits. */
export interface Liveness {
  readonly marks: Marks;
  /** The entries of live WeakMaps, by their keys. */
  readonly ephemerons: ReadonlyMap<number, readonly Ephemeron[]>;
  /** The pending promises that have waiters, and to which no root leads. */
  readonly lost: readonly number[];
  /** Whether every reference of a live object was followed. Only then is what is not marked known to be dead. */
  readonly isWhole: boolean;
}

const TABLE_HEADER = 5;
const PROMISE_STATE = 3;
/** Memory that was freed can have many promises that lead into one large ruin. */
const MAX_WASTED_VISITS = 2 ** 22;

export function livenessOf(objects: Objects, { roots, firstOwn, state }: Taken, wantsGarbage: boolean): Liveness {
  const marks = new Marks(objects, firstOwn);
  const exact = [...roots.handles.flatMap(({ object, isWeak }) => (isWeak ? [] : object)), ...roots.microtasks];
  for (const address of exact) marks.markLive(objects.at(address));
  const ephemerons = new Map<number, Ephemeron[]>();
  const waiting = markEphemerons(objects, marks, [], ephemerons);
  const hasYoung = state !== 'old' && state !== 'moved';
  const isWhole = hasYoung && marks.dangling === 0;
  // A word that only looks like a reference may lead to what was freed, so its loose ends say nothing of the copy.
  for (const address of [...roots.fields, ...roots.stack, ...(roots.changed ?? [])])
    marks.markLive(objects.at(address));
  markEphemerons(objects, marks, waiting, ephemerons);
  return { marks, ephemerons, isWhole, lost: wantsGarbage ? markLost(objects, marks, firstOwn, !hasYoung) : [] };
}

/** Whether the promise was pending for all the time that the copy took. */
export function isPending(objects: Objects, promise: number): boolean {
  const { flags } = objects.layout.promise;
  return ((objects.smi(promise, flags) ?? 1) & PROMISE_STATE) === 0 && !objects.copy.hasChanged(promise + flags);
}

/** Marks the value of each entry whose key lives, until no more do. Returns the other entries. */
function markEphemerons(
  objects: Objects,
  marks: Marks,
  earlier: readonly Ephemeron[],
  found: Map<number, Ephemeron[]>,
): Ephemeron[] {
  let waiting = [...earlier];
  for (let isGrowing = true; isGrowing;) {
    for (const table of marks.ephemerons.splice(0)) {
      for (let word = table + TABLE_HEADER, end = table + objects.wordsOf(table); word + 1 < end; word += 2) {
        const key = objects.field(word, 0);
        if (['object', 'function'].includes(objects.kindOf(key)!)) waiting.push({ table, key, word: word + 1 });
      }
    }
    const { count } = marks;
    waiting = waiting.filter((entry) => {
      if (!marks.has(entry.key, LIVE)) return true;
      const value = objects.field(entry.word, 0);
      marks.markLive(value);
      if (marks.has(value, LEADS)) marks.add(entry.key, LEADS);
      pushTo(found, entry.key, entry);
      return false;
    });
    isGrowing = marks.count > count;
  }
  return waiting;
}

/** A wait that nothing can end is often garbage. Until it is collected, a search for the maps of promises finds it. */
function markLost(objects: Objects, marks: Marks, firstOwn: number, mayDangle: boolean): number[] {
  const { copy, layout } = objects;
  const { reactions } = layout.promise;
  const filter = new Uint8Array(2 ** 16);
  for (const map of marks.promiseMaps) filter[(copy.addressOf(map) + 1) & 0xffff] = 1;
  const { halves, length } = copy;
  const lost: number[] = [];
  let wasted = 0;
  for (let ref = firstOwn; ref < length && wasted < MAX_WASTED_VISITS; ref++) {
    if (filter[halves[2 * ref]! & 0xffff] === 0 || marks.has(ref, LIVE) || !objects.is(ref, 'JSPromise')) continue;
    const reaction = objects.field(ref, reactions);
    if (reaction === NOTHING || !objects.is(reaction, 'PromiseReaction') || !isPending(objects, ref)) continue;
    // Only its promise refers to a reaction. One that is marked already lies where this promise's own once did.
    if (!marks.has(ref, GARBAGE) && marks.has(reaction, LIVE | GARBAGE)) continue;
    const visits = marks.markGarbage(ref, mayDangle);
    if (marks.has(ref, GARBAGE)) lost.push(ref);
    else wasted += visits;
  }
  return lost;
}
