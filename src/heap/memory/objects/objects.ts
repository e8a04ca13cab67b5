import type { Copy } from '../copy/copy.js';
import type { Layout } from '../layout/layout.js';
import { bytesAt, WORD_BYTES, type Bytes } from '../process/bytes.js';
import { Shapes, type Kind, type Shape } from './shapes.js';

/** Stands for an object that is not there. Every question about it has an empty answer. */
export const NOTHING = -1;
/** The longest text that is read as a value or a name. */
export const MAX_TEXT = 2 ** 14;

/** A string's type says how it is stored. */
const [SEQUENTIAL, CONCATENATED, EXTERNAL, SLICED, THIN] = [0, 1, 2, 3, 5];
const [STORAGE_BITS, ONE_BYTE_BIT, UNCACHED_BIT] = [7, 8, 16];
const MAX_PARTS = 2 ** 16;

/** The objects of a copy. No read fails or leaves the copy, whatever its bytes are. */
export class Objects {
  readonly copy: Copy;
  readonly layout: Layout;
  readonly shapes: Shapes;
  /** The process, for what lies outside the heap. */
  readonly outside: Bytes;

  constructor(copy: Copy, layout: Layout, outside: Bytes) {
    this.copy = copy;
    this.layout = layout;
    this.outside = outside;
    this.shapes = new Shapes(copy, layout);
  }

  shapeOf(ref: number): Shape | undefined {
    return this.shapes.of(ref);
  }

  kindOf(ref: number): Kind | undefined {
    return this.shapes.of(ref)?.kind;
  }

  is(ref: number, type: string): boolean {
    return this.shapes.of(ref)?.type === this.layout.type(type);
  }

  /** The object that one of an object's words refers to. */
  field(ref: number, index: number): number {
    const target = this.#has(ref, index) ? this.copy.follow(ref + index) : NOTHING;
    return this.shapes.of(target) ? target : NOTHING;
  }

  smi(ref: number, index: number): number | undefined {
    return this.#has(ref, index) ? this.copy.smi(ref + index) : undefined;
  }

  /** The 32 bits at that offset in bytes. */
  int(ref: number, offset: number): number {
    return this.#has(ref, Math.floor(offset / WORD_BYTES)) ? this.copy.halves[2 * ref + offset / 4]! : 0;
  }

  /** The object at a tagged address. */
  at(address: number): number {
    const ref = this.copy.refAt(address);
    return this.shapes.of(ref) ? ref : NOTHING;
  }

  /** How many of its words can hold references. */
  wordsOf(ref: number): number {
    const shape = this.shapes.of(ref);
    return shape ? this.shapes.wordsOf(ref, shape) : 0;
  }

  /** The contents of one of V8's arrays of bytes. */
  bytesIn(ref: number, header = 2 * WORD_BYTES): Buffer {
    return ref === NOTHING ? Buffer.alloc(0) : this.copy.bytesOf(ref, header, this.smi(ref, 1) ?? 0);
  }

  numberOf(ref: number): number {
    const bytes = this.copy.bytesOf(ref, WORD_BYTES, WORD_BYTES);
    return bytes.length === WORD_BYTES ? bytes.readDoubleLE() : NaN;
  }

  /** Such as `true` or `undefined`. */
  oddballOf(ref: number): string | undefined {
    return this.kindOf(ref) === 'oddball' ? this.textOf(this.field(ref, 2)) : undefined;
  }

  /** Undefined for what is no string, or has a part that can't be read. A longer one is cut off at `limit`. */
  textOf(ref: number, limit = MAX_TEXT, start = 0): string | undefined {
    if (this.kindOf(ref) !== 'string') return undefined;
    let text = '';
    const parts: [string: number, from: number, length: number][] = [
      [ref, start, Math.min(this.#lengthOf(ref) - start, limit)],
    ];
    for (let count = 0; parts.length > 0; count++) {
      const [part, from, length] = parts.pop()!;
      if (length <= 0) continue;
      const shape = this.shapes.of(part);
      if (shape?.kind !== 'string' || count > MAX_PARTS || from < 0 || from + length > this.#lengthOf(part)) return;
      const [storage, first] = [shape.type & STORAGE_BITS, this.field(part, 2)];
      if (storage === THIN || storage === SLICED) {
        parts.push([first, from + (storage === SLICED ? (this.smi(part, 3) ?? -1) : 0), length]);
      } else if (storage === CONCATENATED) {
        const inFirst = Math.max(0, Math.min(length, this.#lengthOf(first) - from));
        parts.push([this.field(part, 3), from + inFirst - this.#lengthOf(first), length - inFirst]);
        parts.push([first, from, inFirst]);
      } else {
        const characters = this.#charactersOf(part, shape.type, from, length);
        if (characters?.length !== length) return undefined;
        text += characters;
      }
    }
    return text;
  }

  #charactersOf(ref: number, type: number, from: number, length: number): string | undefined {
    const [width, encoding] = type & ONE_BYTE_BIT ? [1, 'latin1' as const] : [2, 'utf16le' as const];
    const storage = type & STORAGE_BITS;
    if (storage === SEQUENTIAL) return this.copy.bytesOf(ref, 16 + from * width, length * width).toString(encoding);
    if (storage !== EXTERNAL || type & UNCACHED_BIT || !this.#has(ref, 3)) return undefined;
    const address = this.copy.raw(ref + 3) + from * width;
    // A length that is damaged must not make us reserve its memory.
    const isMapped = this.outside.readInto(new Uint8Array(1), address + length * width - 1) === 1;
    return isMapped ? bytesAt(this.outside, address, length * width).toString(encoding) : undefined;
  }

  #lengthOf(string: number): number {
    return this.int(string, 12);
  }

  #has(ref: number, index: number): boolean {
    return ref >= 0 && index >= 0 && ref + index < this.copy.endOf(ref);
  }
}
