// Most of a large heap is data that leads to no code and no promise, and so can be no part of a wait or of its cause.
// The view has all that does lead to some, and of the data what lies near it: an owner's options, a pool's items.
import type { Objects } from '../objects/objects.js';
import type { Liveness } from './liveness.js';
import { GARBAGE, KEPT, LEADS, LIVE } from './marks.js';

/** Which objects the view has. */
export interface Selection {
  /** Whether it has every marked object. */
  readonly isAll: boolean;
  /** About how many it has. */
  readonly count: number;
  /** Those of them that the data which is left out refers to. */
  readonly referred: readonly number[];
}

/** This much data is kept in any case, and this much more for each object that leads to work. */
const [MIN_DATA, DATA_PER_LEADER] = [100_000, 1];
/** Of a list's members, only the first are kept for being near. */
export const NEAR_MEMBERS = 1024;

export function select(objects: Objects, { marks, ephemerons }: Liveness): Selection {
  const { copy, shapes } = objects;
  const queue: number[] = [];
  marks.each(LEADS, 0, (ref) => void queue.push(ref));
  const count = MIN_DATA + (1 + DATA_PER_LEADER) * queue.length;
  if (marks.count <= count) return { isAll: true, count: marks.count, referred: [] };

  const keep = (ref: number): void => {
    if (!marks.has(ref, LIVE | GARBAGE) || marks.has(ref, LEADS | KEPT)) return;
    const kind = objects.kindOf(ref);
    // An object is never kept without the stores that have its properties and members.
    if (kind === 'object' ? queue.length >= count : kind !== 'list' && kind !== 'store' && kind !== 'record') return;
    marks.add(ref, KEPT);
    queue.push(ref);
  };
  for (const ref of queue) {
    const end = ref + Math.min(objects.wordsOf(ref), NEAR_MEMBERS);
    for (let word = ref + 1; word < end; word++) keep(copy.follow(word));
    for (const { word } of ephemerons.get(ref) ?? []) keep(copy.follow(word));
  }

  const referred = new Set<number>();
  marks.each(LIVE, LEADS | KEPT, (ref) => {
    const shape = shapes.of(ref)!;
    if (shape.kind === 'internal') return;
    for (let word = ref + 1, end = ref + shapes.wordsOf(ref, shape); word < end; word++) {
      const target = copy.follow(word);
      if (marks.has(target, LEADS | KEPT) && shapes.of(target)?.kind === 'object') referred.add(target);
    }
  });
  return { isAll: false, count: queue.length, referred: [...referred] };
}
