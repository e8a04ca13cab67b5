import { reach } from '../../../model/reach.js';
import type { Layout } from '../layout/layout.js';
import { bytesAt, isAddress, isTagged, WORD_BYTES, wordAt, wordIn, wordsAt, type Bytes } from '../process/bytes.js';
import { unknownLayout } from '../unreadable.js';
import { globalHandlesOf, membersOf, type Isolate } from './isolates.js';

/** The references into a heap from outside it. Each is a tagged address. */
export interface Roots {
  /** What C++ code holds, such as the objects of sockets and requests. */
  readonly handles: readonly GlobalHandle[];
  readonly microtasks: readonly number[];
  /** Whatever looks like a reference among V8's own fields. */
  readonly fields: readonly number[];
  /** The same on the stack. Unless the thread is in a native call, some are left over from calls that have returned. */
  readonly stack: readonly number[];
  /** What the program stored somewhere while the heap was copied. */
  readonly changed?: readonly number[];
}

export interface GlobalHandle {
  /** Of the handle itself, which is what its owner has. */
  readonly address: number;
  readonly object: number;
  readonly isWeak: boolean;
}

/** How far past the start of the `Heap` an isolate's own references reach. */
const HEAP_BYTES = 2048;
/** A block has its handles first, and then the address of the next block. */
const [HANDLES_PER_BLOCK, HANDLE_BYTES, HANDLE_STATE] = [256, 32, 11];
const [STRONG, WEAK] = [1, 2];
const [MAX_BLOCKS, MAX_MICROTASKS, MAX_STACK_BYTES, USUAL_STACK_BYTES] = [2 ** 14, 2 ** 22, 2 ** 23, 2 ** 16];

/** Finds the lists of a thread's roots once, by their shapes, since their offsets differ between builds of one version. */
export class RootLists {
  readonly #bytes: Bytes;
  readonly #layout: Layout;
  readonly #isolate: Isolate;
  readonly #handles: number;
  readonly #queue: number;

  constructor(bytes: Bytes, layout: Layout, isolate: Isolate) {
    this.#bytes = bytes;
    this.#layout = layout;
    this.#isolate = isolate;
    const handles = globalHandlesOf(bytes, isolate);
    const queue = membersOf(bytes, isolate).find((member) => isMicrotaskQueue(bytes, member));
    if (handles === undefined || queue === undefined) throw unknownLayout('no list of roots');
    this.#handles = wordAt(bytes, handles + WORD_BYTES);
    this.#queue = queue;
  }

  read(): Roots {
    const { address, heap } = this.#isolate;
    const fields = this.#taggedIn(address, heap + HEAP_BYTES);
    return { handles: this.#globalHandles(), microtasks: this.#microtasks(), fields, stack: this.#stack() };
  }

  #globalHandles(): GlobalHandle[] {
    const handles: GlobalHandle[] = [];
    const seen = new Set<number>();
    let start = wordAt(this.#bytes, this.#handles + WORD_BYTES);
    while (isAddress(start) && seen.size < MAX_BLOCKS && seen.size < seen.add(start).size) {
      const end = HANDLES_PER_BLOCK * HANDLE_BYTES;
      const block = bytesAt(this.#bytes, start, end + WORD_BYTES);
      for (let at = 0; at < end; at += HANDLE_BYTES) {
        const [state, object] = [block[at + HANDLE_STATE]! & 3, wordIn(block, at)];
        const isUsed = (state === STRONG || state === WEAK) && isTagged(object);
        if (isUsed) handles.push({ address: start + at, object, isWeak: state === WEAK });
      }
      start = wordIn(block, end);
    }
    return handles;
  }

  /** A `vm` context may have a queue of its own. All of a thread's are in one ring. */
  #microtasks(): number[] {
    const after = (queue: number): number[] =>
      [queueAt(this.#bytes, queue).next].filter((next) => isMicrotaskQueue(this.#bytes, next));
    return [...reach(new Set([this.#queue]), after)].flatMap((address) => {
      const { size, capacity, start, ring } = queueAt(this.#bytes, address);
      if (size === 0 || size > capacity || capacity > MAX_MICROTASKS) return [];
      const slots = wordsAt(this.#bytes, ring, capacity);
      return Array.from({ length: size }, (_, index) => slots[(start + index) % capacity] ?? 0).filter(isTagged);
    });
  }

  #stack(): number[] {
    const { exitFrame, entryStack } = stackOf(this.#bytes, this.#layout, this.#isolate);
    if (entryStack === 0) return [];
    const isKnown = exitFrame > 0 && exitFrame < entryStack && entryStack - exitFrame < MAX_STACK_BYTES;
    return this.#taggedIn(isKnown ? exitFrame : entryStack - USUAL_STACK_BYTES, entryStack);
  }

  #taggedIn(start: number, end: number): number[] {
    return wordsAt(this.#bytes, start, Math.floor((end - start) / WORD_BYTES)).filter(isTagged);
  }
}

/** Where a thread's JavaScript frames lie. `entryStack` is zero when none runs, and `exitFrame` unless one has called C++. */
export function stackOf(bytes: Bytes, layout: Layout, { address }: Isolate): { exitFrame: number; entryStack: number } {
  const { exitFrame, entryStack } = layout.learnt.isolate;
  const fields = bytesAt(bytes, address + exitFrame, entryStack - exitFrame + WORD_BYTES);
  return { exitFrame: wordIn(fields, 0), entryStack: wordIn(fields, entryStack - exitFrame) };
}

function isMicrotaskQueue(bytes: Bytes, address: number): boolean {
  const { size, capacity, start, next } = queueAt(bytes, address);
  const isRing = isAddress(next) && queueAt(bytes, next).previous === address;
  return isRing && size <= capacity && start <= capacity && (capacity === 0 || Number.isInteger(Math.log2(capacity)));
}

function queueAt(
  bytes: Bytes,
  address: number,
): Record<'size' | 'capacity' | 'start' | 'ring' | 'next' | 'previous', number> {
  const [, size = 0, capacity = 0, start = 0, ring = 0, , next = 0, previous = 0] = wordsAt(bytes, address, 8);
  return { size, capacity, start, ring, next, previous };
}
