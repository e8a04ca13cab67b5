import { NO_REFERENCE } from '../copy/copy.js';
import type { Objects } from '../objects/objects.js';
import type { Shape } from '../objects/shapes.js';

/** The roots lead to it. */
export const LIVE = 1;
/** It is dead, and a part of a wait. */
export const GARBAGE = 2;
/** It is code or work, or it leads to some. */
export const LEADS = 4;
/** It is data that the view has all the same. */
export const KEPT = 8;
/** No object is shorter than two words, so two words share a byte. This says that the object starts at the second. */
const IS_ODD = 128;
const SEEN = LIVE | GARBAGE;
const FRAME = 3;

/** What is known of each object of a copy, and the search that finds it out. */
export class Marks {
  /** How many objects were marked. */
  count = 0;
  /** How many references of marked objects have led to no object. A copy that is whole has none among those that live. */
  dangling = 0;
  /** The tables of the WeakMaps that were marked. What they have lives only if its key does. */
  readonly ephemerons: number[] = [];
  /** The maps of promises that were marked. */
  readonly promiseMaps: number[] = [];
  readonly #objects: Objects;
  readonly #firstOwn: number;
  readonly #bytes: Uint8Array;
  readonly #weakWords: readonly number[];
  readonly #types: readonly [map: number, weakCell: number, promise: number];
  /** For each object on the way down: itself, its next word, and its end. */
  #stack = new Int32Array(FRAME * 2 ** 12);

  constructor(objects: Objects, firstOwn: number) {
    const { layout, copy } = objects;
    this.#objects = objects;
    this.#firstOwn = firstOwn;
    this.#bytes = new Uint8Array(Math.ceil(copy.length / 2));
    this.#weakWords = layout.weakWords;
    this.#types = [layout.type('Map'), layout.type('WeakCell'), layout.type('JSPromise')];
  }

  has(ref: number, bits: number): boolean {
    return ref >= 0 && (this.#bytes[ref >>> 1]! & bits) !== 0;
  }

  add(ref: number, bits: number): void {
    this.#bytes[ref >>> 1]! |= bits | (ref & 1 ? IS_ODD : 0);
  }

  /** Visits each object that has one of the bits `wanted` and none of `unwanted`, in the order of the copy. */
  each(wanted: number, unwanted: number, visit: (ref: number) => void): void {
    const bytes = this.#bytes;
    for (let index = 0; index < bytes.length; index++) {
      const bits = bytes[index]!;
      if (bits & wanted && !(bits & unwanted)) visit(2 * index + (bits & IS_ODD ? 1 : 0));
    }
  }

  markLive(root: number): void {
    this.#trace(root, LIVE, undefined);
  }

  /**
   * Marks a dead object and the dead ones that it leads to. Memory that the collector has freed keeps its bytes, which
   * may refer to what is in use again. Nearly always some of them then lead to no object, and so nothing is marked.
   * Returns how many objects it looked at.
   */
  markGarbage(root: number, mayDangle: boolean): number {
    const [dangling, count] = [this.dangling, this.count];
    const marked: number[] = [];
    this.#trace(root, GARBAGE, { marked, stopsAt: mayDangle ? Infinity : dangling + 1 });
    if (!mayDangle && this.dangling > dangling) {
      for (const ref of marked) this.#bytes[ref >>> 1] = 0;
      this.count = count;
    }
    this.dangling = dangling;
    return marked.length;
  }

  /** Depth first, so that on the way back each object learns whether what lies below it leads to work. */
  #trace(root: number, bit: number, trial: { readonly marked: number[]; readonly stopsAt: number } | undefined): void {
    const { copy, shapes } = this.#objects;
    const bytes = this.#bytes;
    const firstOwn = this.#firstOwn;
    const rootShape = shapes.of(root);
    if (!rootShape || root < firstOwn || bytes[root >>> 1]! & SEEN) return;
    let top = this.#enter(root, rootShape, bit, 0);
    trial?.marked.push(root);
    while (top > 0) {
      const stack = this.#stack;
      const [ref, end] = [stack[top - 3]!, stack[top - 1]!];
      const shape = shapes.of(ref)!;
      const depth = top;
      let leads = 0;
      let word = stack[top - 2]!;
      for (; word < end && top === depth; word++) {
        const target = copy.follow(word);
        if (target === NO_REFERENCE || (target >= 0 && target < firstOwn)) continue;
        const bits = target < 0 ? 0 : bytes[target >>> 1]!;
        if (bits & SEEN) {
          leads |= bits;
          continue;
        }
        if (shape.type === this.#types[1] && this.#weakWords.includes(word - ref)) continue;
        const inner = shapes.of(target);
        if (inner) {
          top = this.#enter(target, inner, bit, top);
          trial?.marked.push(target);
          leads |= bytes[target >>> 1]!;
        } else if (shape.isTagged && ++this.dangling >= (trial?.stopsAt ?? Infinity)) return;
      }
      if (leads & LEADS && shape.kind !== 'internal') bytes[ref >>> 1]! |= LEADS;
      if (top !== depth) {
        // The word is looked at once more on the way back, when its object's bits are final.
        this.#stack[depth - 2] = word - 1;
      } else top -= FRAME;
    }
  }

  /** Returns the new top of the stack, which is the old one for an object that refers to nothing. */
  #enter(ref: number, shape: Shape, bit: number, top: number): number {
    const { shapes } = this.#objects;
    this.add(ref, bit | (shape.isActive ? LEADS : 0));
    this.count++;
    if (shape.kind === 'ephemerons') {
      if (bit === LIVE) this.ephemerons.push(ref);
      return top;
    }
    if (shape.type === this.#types[0] && shapes.describedBy(ref)?.type === this.#types[2]) this.promiseMaps.push(ref);
    const words = shapes.wordsOf(ref, shape);
    if (words === 0) return top;
    if (top + FRAME > this.#stack.length) {
      const larger = new Int32Array(2 * this.#stack.length);
      larger.set(this.#stack);
      this.#stack = larger;
    }
    // A live object keeps its map, and through that its prototype. Most have a map that is marked already.
    const needsMap = bit === LIVE && !this.has(shape.map, LIVE);
    this.#stack[top] = ref;
    this.#stack[top + 1] = needsMap ? ref : ref + 1;
    this.#stack[top + 2] = ref + words;
    return top + FRAME;
  }
}
