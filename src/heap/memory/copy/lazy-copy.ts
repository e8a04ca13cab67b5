import type { Bytes } from '../process/bytes.js';
import { Copy, OUTSIDE } from './copy.js';
import { PAGE_BYTES, type Page } from './pages.js';

/**
 * A copy that reads each page when a reference first leads there. It is for a few objects, or for a thread that stands
 * still, since nothing guards it against a collection.
 */
export class LazyCopy extends Copy {
  readonly #bytes: Bytes;
  readonly #unread: Map<number, Page>;

  constructor(bytes: Bytes, pages: readonly Page[]) {
    super(pages.reduce((sum, { bytes: size }) => sum + size, 0));
    this.#bytes = bytes;
    this.#unread = new Map(pages.map((page) => [page.start, page]));
  }

  override find(low: number, high: number): number {
    const known = super.find(low, high);
    if (known !== OUTSIDE) return known;
    const page = this.#unread.get((low >>> 0) - ((low >>> 0) % PAGE_BYTES) + high * 2 ** 32);
    if (!page || !this.#unread.delete(page.start)) return OUTSIDE;
    this.#bytes.readInto(this.roomFor(page.start, page.bytes), page.start);
    return super.find(low, high);
  }
}
