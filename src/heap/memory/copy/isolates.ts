import { isAddress, WORD_BYTES, wordAt, wordsAt, type Bytes } from '../process/bytes.js';
import type { Page } from './pages.js';

/** A thread's instance of V8. */
export interface Isolate {
  readonly address: number;
  readonly heap: number;
  /** What a copy of its heap takes. */
  readonly heapBytes: number;
}

/** The `Heap` is a member of the `Isolate`, and points back to it in one of its first words. */
const [MAX_HEAP_OFFSET, FIRST_WORDS] = [2 ** 18, 16];
/** How far past the start of the `Heap` an isolate's other members reach. */
const MEMBERS_BYTES = 2 ** 14;

/** The owners of these pages. Other words of a `Heap` can point just before it too, so an owner must have handles. */
export function isolatesOf(bytes: Bytes, pages: readonly Page[]): Isolate[] {
  const sizes = new Map<number, number>();
  for (const { heap, space, bytes: size } of pages)
    sizes.set(heap, (sizes.get(heap) ?? 0) + (space === 'spare' ? 0 : size));
  return [...sizes].flatMap(
    ([heap, heapBytes]) =>
      wordsAt(bytes, heap, FIRST_WORDS)
        .filter((word) => isAddress(word) && word < heap && heap - word < MAX_HEAP_OFFSET)
        .map((address) => ({ address, heap, heapBytes }))
        .find((isolate) => globalHandlesOf(bytes, isolate) !== undefined) ?? [],
  );
}

/** The C++ objects that an isolate may own. */
export function membersOf(bytes: Bytes, { heap }: Isolate): number[] {
  return wordsAt(bytes, heap, MEMBERS_BYTES / WORD_BYTES).filter(isAddress);
}

/** The address of its `GlobalHandles`, which start with the isolate and a space of handles that points back to them. */
export function globalHandlesOf(bytes: Bytes, isolate: Isolate): number | undefined {
  return membersOf(bytes, isolate).find((member) => {
    const [owner, space = 0] = wordsAt(bytes, member, 2);
    return owner === isolate.address && isAddress(space) && wordAt(bytes, space) === member;
  });
}
