import { NONE, type Heap } from './heap.js';

/** The saved registers of a generator or an async function, by number. */
export function registersOf(heap: Heap, generator: number): Map<number, number> {
  return heap.slots(heap.follow(generator, 'parameters_and_registers'));
}

/** The iterator of the `yield*` that the generator is suspended at. Elsewhere the answer means nothing. */
export function delegateOf(heap: Heap, generator: number): number {
  const registers = registersOf(heap, generator);
  // A yield* keeps the iterator, the value sent in, and the iterator's `next`, in that order.
  const found = [...registers].findLast(([index, node]) => isNextOf(heap, registers.get(index + 2), node));
  return found ? unwrapIterator(heap, found[1]) : NONE;
}

/** The iterators of the loops and the `yield*` that the generator is inside, outermost first. */
export function iteratorsOf(heap: Heap, generator: number): number[] {
  const registers = registersOf(heap, generator);
  // A loop keeps `next` just before its iterator.
  const open = [...registers].filter(([index, node]) =>
    [index - 1, index + 2].some((other) => isNextOf(heap, registers.get(other), node)),
  );
  return [...new Set(open.map(([, node]) => unwrapIterator(heap, node)))];
}

/** The list inside a DisposableStack, or inside the like object that V8 makes for a block with `using`. */
export function disposalListOf(heap: Heap, stack: number): number {
  const named = heap.follow(stack, 'stack');
  return [named, ...heap.fields(stack)].find((node) => heap.type(node) === 'array') ?? NONE;
}

/** Whether a register holds the stack of a block with `using`. The program never sees that object. */
export function isUsingBlock(heap: Heap, node: number): boolean {
  const hasPrototype = heap.type(heap.follow(node, '__proto__', 'property')) === 'object';
  return heap.type(node) === 'object' && !heap.isContext(node) && !hasPrototype && disposalListOf(heap, node) !== NONE;
}

function isNextOf(heap: Heap, method: number | undefined, iterator: number): boolean {
  if (method === undefined || heap.type(method) !== 'closure') return false;
  for (const owner of heap.withPrototypes(iterator)) {
    const next = heap.follow(owner, 'next', 'property');
    if (next !== NONE) return next === method;
  }
  return false;
}

function unwrapIterator(heap: Heap, node: number): number {
  if (heap.name(node) !== 'Async-from-Sync Iterator') return node;
  return heap.fields(node).find((field) => heap.type(field) === 'object') ?? NONE;
}
