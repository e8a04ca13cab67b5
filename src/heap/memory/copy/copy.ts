import { WORD_BYTES } from '../process/bytes.js';
import { UnreadableError } from '../unreadable.js';
import { PAGE_BYTES } from './pages.js';

/** What a word comes to that is no strong reference, and one that points outside the copy. */
export const NO_REFERENCE = -1;
export const OUTSIDE = -2;

/** The words of a copy are counted in 31 bits. */
const MAX_BYTES = 2 ** 31 * WORD_BYTES;
const PAGE_WORDS = PAGE_BYTES / WORD_BYTES;
const PAGE_BITS = 31 - Math.clz32(PAGE_BYTES);
const EMPTY = -1;
/** For pages that are added during the copy, and for the gap at the end of each large one. */
const [ROOM_FACTOR, ROOM_BYTES] = [2, 2 ** 29];

/**
 * A copy of a heap's pages, side by side in one buffer. An object is known by a `ref`: the number of its first word.
 * The system commits only what is written, so room to spare costs nothing.
 */
export class Copy {
  readonly buffer: ArrayBuffer;
  /** Each word's lower half, then its upper half. */
  readonly halves: Int32Array;
  /** For each word, a bit that says whether the program changed it while the copy was made. */
  readonly changes: Uint8Array;
  /** In words. */
  length = 0;
  /** For each page of the buffer: the address that it is a copy of, and the word at which its objects end. */
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  /** A hash table from an address's page to the buffer's. */
  readonly #keys: Int32Array;
  readonly #pages: Int32Array;
  #lastLow = EMPTY;
  #lastHigh = 0;
  #lastRef = 0;
  /** The room that a page had, by its address. The two halves of the young generation take turns. */
  readonly #dropped = new Map<number, number>();

  /** A buffer that an earlier copy is done with is used again, if it is large enough. */
  constructor(heapBytes: number, spare?: ArrayBuffer) {
    const pageCount = Math.ceil(Math.min(heapBytes * ROOM_FACTOR + ROOM_BYTES, MAX_BYTES) / PAGE_BYTES);
    this.buffer = spare && spare.byteLength >= pageCount * PAGE_BYTES ? spare : new ArrayBuffer(pageCount * PAGE_BYTES);
    this.halves = new Int32Array(this.buffer);
    this.changes = new Uint8Array(this.buffer.byteLength / WORD_BYTES / 8);
    const slots = 2 ** Math.ceil(Math.log2((4 * this.buffer.byteLength) / PAGE_BYTES));
    this.#keys = new Int32Array(slots).fill(EMPTY);
    this.#pages = new Int32Array(slots);
  }

  /** The room for those bytes of the process, which is made if there is none yet. */
  roomFor(start: number, bytes: number): Buffer {
    const first = start - (start % PAGE_BYTES);
    const count = Math.ceil((start + bytes - first) / PAGE_BYTES);
    const dropped = count === 1 ? this.#dropped.get(first) : undefined;
    if (dropped !== undefined && this.#dropped.delete(first)) {
      this.#pages[this.#slotOf(first / PAGE_BYTES)] = dropped;
      this.#ends[dropped] = (dropped + 1) * PAGE_WORDS;
    }
    let ref = this.refAt(first);
    if (ref < 0 || this.refAt(first + (count - 1) * PAGE_BYTES) !== ref + (count - 1) * PAGE_WORDS) {
      ref = this.length;
      this.length += count * PAGE_WORDS;
      if (this.length * WORD_BYTES > this.buffer.byteLength) {
        throw new UnreadableError(
          `its heap ${this.length * WORD_BYTES > MAX_BYTES ? 'is too large' : 'grew too fast'} to be copied`,
        );
      }
      for (let index = 0; index < count; index++) this.#add(first + index * PAGE_BYTES);
      // A buffer that is used again has old bytes where this page has none.
      if (bytes % PAGE_BYTES !== 0) this.halves.fill(0, 2 * (this.length - PAGE_WORDS), 2 * this.length);
    }
    return this.bytesOf(ref + (start - first) / WORD_BYTES, 0, bytes);
  }

  /** From now on, a reference to the page leads outside. */
  drop(start: number, bytes: number): void {
    this.#lastLow = EMPTY;
    for (let address = start; address < start + bytes; address += PAGE_BYTES) {
      const slot = this.#slotOf(address / PAGE_BYTES);
      if (this.#keys[slot] === EMPTY || this.#pages[slot] === EMPTY) continue;
      this.#dropped.set(address, this.#pages[slot]!);
      this.#ends[this.#pages[slot]!] = 0;
      this.#pages[slot] = EMPTY;
    }
  }

  /** What the word points to. */
  follow(word: number): number {
    const low = this.halves[2 * word]!;
    if ((low & 7) !== 1) return NO_REFERENCE;
    const high = this.halves[2 * word + 1]!;
    // Most references lead to the page that the last one did.
    if (low >>> PAGE_BITS === this.#lastLow && high === this.#lastHigh)
      return this.#lastRef + ((low & (PAGE_BYTES - 1)) >>> 3);
    const ref = this.find(low, high);
    if (ref >= 0) {
      this.#lastLow = low >>> PAGE_BITS;
      this.#lastHigh = high;
      this.#lastRef = ref & -PAGE_WORDS;
    }
    return ref;
  }

  /** The word that has that address, given as its halves. Any tag is dropped. */
  find(low: number, high: number): number {
    if (high >>> 16 !== 0) return NO_REFERENCE;
    const slot = this.#slotOf((high << (32 - PAGE_BITS)) | (low >>> PAGE_BITS));
    const page = this.#keys[slot] === EMPTY ? EMPTY : this.#pages[slot]!;
    return page === EMPTY ? OUTSIDE : page * PAGE_WORDS + ((low & (PAGE_BYTES - 1)) >>> 3);
  }

  refAt(address: number): number {
    return this.find(address | 0, Math.floor(address / 2 ** 32));
  }

  addressOf(ref: number): number {
    return this.#starts[Math.floor(ref / PAGE_WORDS)]! + (ref % PAGE_WORDS) * WORD_BYTES;
  }

  /** The word before which an object that starts at `ref` has to end. Zero on a page that was dropped. */
  endOf(ref: number): number {
    return this.#ends[ref >>> (PAGE_BITS - 3)]!;
  }

  /** The word as a number, which is exact for an address. */
  raw(word: number): number {
    return (this.halves[2 * word]! >>> 0) + (this.halves[2 * word + 1]! >>> 0) * 2 ** 32;
  }

  /** The word as a small integer, which V8 keeps in the upper half. Undefined for anything else. */
  smi(word: number): number | undefined {
    return this.halves[2 * word] === 0 ? this.halves[2 * word + 1] : undefined;
  }

  hasChanged(word: number): boolean {
    return (this.changes[word >>> 3]! & (1 << (word & 7))) !== 0;
  }

  /** A view that starts `offset` bytes into an object. It is cut off at the end of the page. */
  bytesOf(ref: number, offset: number, length: number): Buffer {
    const room = (this.endOf(ref) - ref) * WORD_BYTES - offset;
    return room > 0 && length > 0
      ? Buffer.from(this.buffer, ref * WORD_BYTES + offset, Math.min(length, room))
      : Buffer.alloc(0);
  }

  #add(address: number): void {
    const slot = this.#slotOf(address / PAGE_BYTES);
    this.#dropped.delete(address);
    this.#lastLow = EMPTY;
    this.#keys[slot] = address / PAGE_BYTES;
    this.#pages[slot] = this.#starts.length;
    this.#starts.push(address);
    this.#ends.push(this.length);
  }

  #slotOf(key: number): number {
    const keys = this.#keys;
    const mask = keys.length - 1;
    let slot = (Math.imul(key, 0x9e3779b1) >>> 8) & mask;
    while (keys[slot] !== key && keys[slot] !== EMPTY) slot = (slot + 1) & mask;
    return slot;
  }
}
