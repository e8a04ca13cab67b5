import { performance } from 'node:perf_hooks';
import { monotonicMs } from '../process/clock.js';
import { collectYoung } from '../../../engine/collect-garbage.js';
import type { Layout } from '../layout/layout.js';
import { Shapes, type Shape } from '../objects/shapes.js';
import { isTagged, WORD_BYTES, wordIn } from '../process/bytes.js';
import type { Memory } from '../process/process-memory.js';
import { collectionsOf, type Collections } from './collections.js';
import { Copy } from './copy.js';
import type { Isolate } from './isolates.js';
import { PAGE_BYTES, pagesOf, type Page } from './pages.js';
import { copyReadOnly } from './read-only.js';
import { RootLists, type Roots } from './roots.js';
import { YoungReferences } from './young-references.js';

/** A thread's heap, copied while it ran. */
export interface Taken {
  readonly copy: Copy;
  readonly roots: Roots;
  /** The words from here on are a copy of the thread's own pages. Those before are read-only. */
  readonly firstOwn: number;
  /**
   * - `still`: the program did not run meanwhile.
   * - `quiet`: it did, but made and settled no promise, and there was no collection. So the second read is as good as a
   *   second copy.
   * - `running`: it did more, but no collection moved an object that had been copied.
   * - `old`: the young generation was collected too often, and is left out.
   * - `moved`: so was the old one, in which objects may be lost.
   */
  readonly state: 'still' | 'quiet' | 'running' | 'old' | 'moved';
  /** When the young generation was copied, in ms on the system's monotonic clock. */
  readonly at: number;
  /** The same in two copies only for one and the same object: its address, and the collection that put it there. */
  readonly identityOf: (ref: number) => string;
}

export interface CopyOptions {
  readonly memory: Memory;
  readonly layout: Layout;
  readonly isolate: Isolate;
  /** The buffer of a copy that is no longer needed. */
  readonly spare?: ArrayBuffer | undefined;
  /** Set when the heap is the calling thread's, whose program can't run meanwhile. */
  readonly isOwn?: boolean | undefined;
}

/** What a word of the copy had in the second read. */
interface Change {
  readonly word: number;
  readonly value: number;
}

/** A copy is tried at least this often, and for at least this long. */
const [MIN_TRIES, MIN_TRYING_MS] = [3, 10_000];
const YOUNG_TRIES = 12;
/** A stopped process may be in the middle of a collection for ever. */
const MAX_COLLECTION_MS = 2000;
const BLOCK_BYTES = 4096;
const MAX_CHANGES = 2 ** 16;

/**
 * Copies the old generation, then the young one, and then reads both again to learn which words the program changed.
 * V8 counts its collections, so a copy during which one moved objects is known, and is made again.
 */
export function takeCopy(options: CopyOptions): Taken {
  const lists = new RootLists(options.memory, options.layout, options.isolate);
  const deadline = performance.now() + MIN_TRYING_MS;
  let { spare } = options;
  for (let tries = 1; ; tries++) {
    const isLast = tries >= MIN_TRIES && performance.now() > deadline;
    const copier = new Copier({ ...options, spare }, lists, isLast);
    const taken = copier.run();
    if (taken) return taken;
    spare = copier.copy.buffer;
  }
}

class Copier {
  readonly copy: Copy;
  readonly #options: CopyOptions;
  readonly #lists: RootLists;
  /** Whether to go on after a full collection. */
  readonly #isLast: boolean;
  readonly #old = new Map<number, Page>();
  readonly #young: YoungReferences;
  #changes: Change[] = [];
  readonly #scratch = Buffer.allocUnsafeSlow(PAGE_BYTES);

  constructor(options: CopyOptions, lists: RootLists, isLast: boolean) {
    this.copy = new Copy(options.isolate.heapBytes, options.spare);
    this.#options = options;
    this.#lists = lists;
    this.#isLast = isLast;
    this.#young = new YoungReferences(this.copy);
  }

  /** Undefined when a full collection has spoilt the copy. */
  run(): Taken | undefined {
    const { copy } = this;
    const { memory, isOwn } = this.#options;
    const firstOwn = copyReadOnly(memory, copy);
    const activity = memory.activity();
    const first = this.#atRest();
    const isSpoilt = (): boolean => this.#isFullSince(first) && !this.#isLast;
    if (!this.#copyOld(this.#pages(), isSpoilt)) return undefined;

    const isStill = (): boolean => isOwn === true || (activity !== undefined && memory.activity() === activity);
    let roots: Roots | undefined;
    let [at, counts] = [monotonicMs(), first];
    for (let tries = 0; !roots && tries < YOUNG_TRIES && !this.#isFullSince(first); tries++) {
      // In our own heap, what the copy itself allocates must fit in before the next collection.
      if (isOwn) collectYoung();
      counts = this.#atRest();
      at = monotonicMs();
      roots = this.#copyYoung(counts, counts.all !== first.all, isStill);
    }
    const identityOf = (ref: number): string => {
      const address = copy.addressOf(ref);
      return `${address} ${this.#young.has(address - (address % PAGE_BYTES)) ? counts.all : `old ${first.full}`}`;
    };
    const taken = { copy, firstOwn, at, identityOf };
    if (roots && isStill() && !this.#isFullSince(first)) return { ...taken, roots, state: 'still' };
    if (!roots) this.#young.drop();
    const latest = this.#lists.read();
    for (const page of this.#old.values()) if (!this.#isFullSince(first)) this.#compare(page, true);
    if (isSpoilt()) return undefined;
    const changed = this.#changes.map(({ value }) => value).filter(isTagged);
    const isQuiet = roots !== undefined && this.#wasQuiet(first, [roots, latest]);
    const state = this.#isFullSince(first) ? 'moved' : !roots ? 'old' : isQuiet ? 'quiet' : 'running';
    return { ...taken, roots: { ...(roots ?? latest), changed }, state };
  }

  #wasQuiet({ all }: Collections, roots: readonly Roots[]): boolean {
    const isBusy = roots.some(({ stack, microtasks }) => stack.length + microtasks.length > 0);
    if (isBusy || this.#counts().all !== all || this.#changes.length >= MAX_CHANGES) return false;
    const { layout } = this.#options;
    const shapes = new Shapes(this.copy, layout);
    const isPromise = (shape: Shape | undefined): boolean => shape?.type === layout.type('JSPromise');
    const settles = ({ word }: Change): boolean => isPromise(shapes.of(word - layout.promise.flags));
    const makes = ({ value }: Change): boolean =>
      isTagged(value) && isPromise(shapes.describedBy(this.copy.refAt(value)));
    return !this.#changes.some((change) => settles(change) || makes(change));
  }

  /** Copies the old pages that are new, or into which the collector has put objects. False when it had to stop. */
  #copyOld(pages: readonly Page[], shouldStop: () => boolean = () => false): boolean {
    this.#young.note(pages);
    for (const page of pages) {
      if (page.space !== 'old' || this.#old.get(page.start)?.header === page.header) continue;
      if (shouldStop()) return false;
      this.#read(page);
      this.#old.set(page.start, page);
      this.#young.renew(page);
    }
    return true;
  }

  /** The roots, unless a collection came in between. One that came before has changed the old pages' young references. */
  #copyYoung(before: Collections, hasMoved: boolean, isStill: () => boolean): Roots | undefined {
    const pages = this.#pages();
    this.#copyOld(pages);
    const blocks = hasMoved ? this.#young.blocks() : [];
    const isCurrent = (): boolean => {
      const { all, isCollecting } = this.#counts();
      return all === before.all && !isCollecting;
    };
    if (!isCurrent()) return undefined;
    for (const block of blocks) this.#read(block);
    const roots = this.#lists.read();
    const young = pages.filter(({ space }) => space === 'young');
    this.#young.drop(young);
    this.#changes = [];
    for (const page of young) this.#read(page);
    if (!isStill()) for (const page of young) this.#compare(page, false);
    return isCurrent() ? roots : undefined;
  }

  #read({ start, bytes }: Pick<Page, 'start' | 'bytes'>): void {
    const room = this.copy.roomFor(start, bytes);
    const first = room.byteOffset / WORD_BYTES / 8;
    for (let at = 0; at < bytes; at += PAGE_BYTES) {
      const part = room.subarray(at, at + PAGE_BYTES);
      part.fill(0, this.#options.memory.readInto(part, start + at));
    }
    if (this.#young.has(start)) this.copy.changes.fill(0, first, first + bytes / WORD_BYTES / 8);
  }

  /** Notes each word that differs now. In an old page, a young reference may have followed its object since. */
  #compare({ start, bytes }: Page, isOld: boolean): void {
    const { copy } = this;
    const halves = new Int32Array(this.#scratch.buffer);
    const room = copy.roomFor(start, bytes);
    for (let at = 0; at < bytes; at += PAGE_BYTES) {
      const length = this.#options.memory.readInto(this.#scratch.subarray(0, bytes - at), start + at);
      for (let from = 0; from < length; from += BLOCK_BYTES) {
        const to = Math.min(from + BLOCK_BYTES, length);
        if (this.#scratch.compare(room, at + from, at + to, from, to) === 0) continue;
        for (let index = from / WORD_BYTES; index < to / WORD_BYTES; index++) {
          const word = (room.byteOffset + at) / WORD_BYTES + index;
          const isSame =
            halves[2 * index] === copy.halves[2 * word] && halves[2 * index + 1] === copy.halves[2 * word + 1];
          if (isSame) continue;
          if (!(isOld && this.#young.isAt(word))) copy.changes[word >>> 3]! |= 1 << (word & 7);
          const value = wordIn(this.#scratch, index * WORD_BYTES);
          if (this.#changes.length < MAX_CHANGES) this.#changes.push({ word, value });
        }
      }
    }
  }

  #pages(): Page[] {
    const { memory, layout, isolate } = this.#options;
    return pagesOf(memory, layout).filter(({ heap }) => heap === isolate.heap);
  }

  #isFullSince({ full }: Collections): boolean {
    return this.#counts().full !== full;
  }

  #atRest(): Collections {
    const deadline = performance.now() + MAX_COLLECTION_MS;
    let counts = this.#counts();
    while (counts.isCollecting && performance.now() < deadline) counts = this.#counts();
    return counts;
  }

  #counts(): Collections {
    const { memory, layout, isolate } = this.#options;
    return collectionsOf(memory, layout, isolate);
  }
}
