const BLOCK_BYTES = 1 << 22;
const MAX_CACHED = 100_000;
/** V8 cuts a longer string off here, and leaves no sign of it. */
const MAX_LENGTH = 1024;

/** A snapshot's strings, kept as the bytes of their JSON text and decoded when asked for. */
export class StringTable {
  count = 0;
  readonly #blocks: Buffer[] = [];
  #bytes = 0;
  /** Where each string ends, as an offset into all blocks. */
  #ends = new Float64Array(1024);
  readonly #decoded = new Map<number, string>();
  readonly #indexes = new Map<string, number>();

  /** Adds to the string that is being read. */
  append(chunk: Uint8Array, from: number, to: number): void {
    while (from < to) {
      const offset = this.#bytes % BLOCK_BYTES;
      if (offset === 0) this.#blocks.push(Buffer.allocUnsafeSlow(BLOCK_BYTES));
      const block = this.#blocks.at(-1)!;
      const length = Math.min(to - from, BLOCK_BYTES - offset);
      // Most strings are short, and a view for each would cost more than the copy.
      for (let i = 0; i < length; i++) block[offset + i] = chunk[from + i]!;
      from += length;
      this.#bytes += length;
    }
  }

  endString(): void {
    if (this.count === this.#ends.length) {
      const ends = new Float64Array(this.count * 2);
      ends.set(this.#ends);
      this.#ends = ends;
    }
    this.#ends[this.count++] = this.#bytes;
  }

  at(index: number): string {
    let text = this.#decoded.get(index);
    if (text === undefined) {
      if (this.#decoded.size >= MAX_CACHED) this.#decoded.clear();
      this.#decoded.set(index, (text = this.#decode(index)));
    }
    return text;
  }

  /** The index of a plain ASCII string, or -1. V8 lists each string once. */
  indexOf(text: string): number {
    let index = this.#indexes.get(text);
    if (index === undefined) this.#indexes.set(text, (index = this.#search(text)));
    return index;
  }

  #search(text: string): number {
    for (let index = 0, start = 0; index < this.count; start = this.#ends[index++]!) {
      if (this.#ends[index]! - start !== text.length) continue;
      let same = 0;
      while (same < text.length && this.#byteAt(start + same) === text.charCodeAt(same)) same++;
      if (same === text.length) return index;
    }
    return -1;
  }

  #byteAt(offset: number): number {
    return this.#blocks[Math.floor(offset / BLOCK_BYTES)]![offset % BLOCK_BYTES]!;
  }

  #decode(index: number): string {
    const start = this.#ends[index - 1] ?? 0;
    const bytes = Buffer.allocUnsafe(Math.min(this.#ends[index]! - start, BLOCK_BYTES));
    for (let i = 0; i < bytes.length; i++) bytes[i] = this.#byteAt(start + i);
    const text = bytes.toString();
    try {
      const decoded = JSON.parse(`"${text}"`) as string;
      return decoded.length === MAX_LENGTH ? `${decoded}…` : decoded;
    } catch {
      // A damaged name is no reason to give up the rest of the heap.
      return text;
    }
  }
}
