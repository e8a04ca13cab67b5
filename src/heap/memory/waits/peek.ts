import { PAGE_BYTES } from '../copy/pages.js';
import { isTagged, WORD_BYTES, type Bytes } from '../process/bytes.js';

/** The first words of an object. */
export interface Peeked {
  readonly type: number;
  readonly words: readonly number[];
}

/** Enough for a suspended call, the largest object on the way from a promise to its waiter. */
const WORDS = 12;
const TYPE_OFFSET = 12;
const NO_OBJECT: Peeked = { type: -2, words: [] };

/** Reads single objects straight from a process, so that those which belong together are read microseconds apart. */
export class Peek {
  readonly #bytes: Bytes;
  readonly #part = new Uint8Array(PAGE_BYTES);
  readonly #partHalves = new Uint32Array(this.#part.buffer);
  #start = 0;
  #length = 0;
  readonly #object = new Uint8Array(WORDS * WORD_BYTES);
  readonly #objectHalves = new Uint32Array(this.#object.buffer);
  /** By the address of a map. */
  readonly #types = new Map<number, number>();

  constructor(bytes: Bytes) {
    this.#bytes = bytes;
  }

  /** Reads up to a page, and returns the tagged addresses of its objects with that map. They are then read from the copy. */
  scan(start: number, bytes: number, map: number): number[] {
    this.#start = start;
    this.#length = this.#bytes.readInto(this.#part.subarray(0, bytes), start);
    const halves = this.#partHalves;
    const [low, high] = [map >>> 0, Math.floor(map / 2 ** 32)];
    const found: number[] = [];
    for (let index = 0, end = this.#length >>> 2; index < end; index += 2)
      if (halves[index] === low && halves[index + 1] === high) found.push(start + 4 * index + 1);
    return found;
  }

  /** The object at a tagged address. Any other word gives a type that nothing has. */
  at(address: number | undefined): Peeked {
    if (address === undefined || !isTagged(address)) return NO_OBJECT;
    const offset = address - 1 - this.#start;
    const isCopied = offset >= 0 && offset + WORDS * WORD_BYTES <= this.#length;
    const words = isCopied ? wordsIn(this.#partHalves, offset / 4) : this.wordsNow(address);
    return { type: this.#typeOf(words[0]!), words };
  }

  /** The object's words as they are at this moment. */
  wordsNow(address: number): number[] {
    this.#object.fill(0, this.#bytes.readInto(this.#object, address - 1));
    return wordsIn(this.#objectHalves, 0);
  }

  /** A full collection may move maps. */
  forgetMaps(): void {
    this.#types.clear();
  }

  #typeOf(map: number): number {
    if (!isTagged(map)) return NO_OBJECT.type;
    let type = this.#types.get(map);
    if (type === undefined) {
      this.wordsNow(map);
      this.#types.set(map, (type = this.#objectHalves[TYPE_OFFSET / 4]! & 0xffff));
    }
    return type;
  }
}

/** The word as a small integer, or -1. */
export function smiIn(word: number | undefined): number {
  return word !== undefined && word % 2 ** 32 === 0 ? (word / 2 ** 32) | 0 : -1;
}

function wordsIn(halves: Uint32Array, first: number): number[] {
  const words: number[] = [];
  for (let index = first; words.length < WORDS; index += 2) words.push(halves[index]! + halves[index + 1]! * 2 ** 32);
  return words;
}
