import { WORD_BYTES } from '../process/bytes.js';
import type { Copy } from './copy.js';
import { PAGE_BYTES, type Page } from './pages.js';

type Block = Pick<Page, 'start' | 'bytes'>;

const BLOCK_WORDS = 512;
const FILTER_SIZE = 2 ** 14;

/**
 * Where a copy's old pages refer to young objects. Each collection of the young generation rewrites those words, so
 * they have to be copied together with it. They are few, and to read only them again takes no time.
 */
export class YoungReferences {
  readonly #copy: Copy;
  /** Every page that has been young, by its address over `PAGE_BYTES`. */
  readonly #keys = new Set<number>();
  /** The same by the lower half of an address alone, for a quick no. */
  readonly #filter = new Uint8Array(FILTER_SIZE);
  readonly #pages = new Map<number, Page>();
  /** The old pages that were copied since the last search. */
  readonly #unsearched = new Map<number, Page>();
  readonly #blocks = new Map<number, Block[]>();

  constructor(copy: Copy) {
    this.#copy = copy;
  }

  /** Takes the latest list of the heap's pages. A young page with one large object turns old where it is. */
  note(pages: readonly Page[]): void {
    for (const page of pages) {
      if (page.space === 'old') this.#pages.delete(page.start);
      else this.#pages.set(page.start, page);
      const key = page.start / PAGE_BYTES;
      if (page.space === 'old') this.#keys.delete(key);
      else this.#filter[(this.#keys.add(key), key % FILTER_SIZE)] = 1;
    }
  }

  /** Says that an old page was copied. */
  renew(page: Page): void {
    this.#unsearched.set(page.start, page);
  }

  has(start: number): boolean {
    return this.#pages.has(start);
  }

  /** Whether the copy's word refers to a young object. */
  isAt(word: number): boolean {
    const low = this.#copy.halves[2 * word]!;
    if ((low & 1) === 0 || this.#filter[low >>> 18] === 0) return false;
    return this.#keys.has(Math.floor(this.#copy.raw(word) / PAGE_BYTES));
  }

  /** The parts of the old pages that have such a word. */
  blocks(): Block[] {
    for (const page of this.#unsearched.values()) this.#blocks.set(page.start, this.#search(page));
    this.#unsearched.clear();
    return [...this.#blocks.values()].flat();
  }

  /** Takes the young pages out of the copy, but for those that are about to be read again. */
  drop(kept: readonly Page[] = []): void {
    const starts = new Set(kept.map(({ start }) => start));
    for (const { start, bytes } of this.#pages.values()) if (!starts.has(start)) this.#copy.drop(start, bytes);
  }

  #search({ start, bytes }: Page): Block[] {
    const blocks: { start: number; bytes: number }[] = [];
    const first = this.#copy.refAt(start);
    for (let from = 0; from < bytes / WORD_BYTES; from += BLOCK_WORDS) {
      let word = first + from;
      const end = first + Math.min(from + BLOCK_WORDS, bytes / WORD_BYTES);
      while (word < end && !this.isAt(word)) word++;
      if (word === end) continue;
      const [last, address, length] = [blocks.at(-1), start + from * WORD_BYTES, (end - first - from) * WORD_BYTES];
      if (last && last.start + last.bytes === address) last.bytes += length;
      else blocks.push({ start: address, bytes: length });
    }
    return blocks;
  }
}
