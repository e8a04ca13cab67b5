import { types } from 'node:util';
import { isGenerator } from '../engine/generator.js';
import type { Inspector } from '../engine/inspector.js';
import { objectsWith } from '../engine/query-objects.js';
import { polyfilledResourcesOf } from './disposal-polyfill.js';
import { NONE, type Heap } from './heap.js';
import { heapIdsOf, objectsByIds } from './live/objects.js';
import { readOwnHeap } from './read-file.js';
import { delegateOf, disposalListOf, isUsingBlock, iteratorsOf, registersOf } from './registers.js';
import { promisesOf } from './shapes.js';

/** One `use`, `adopt`, `defer` or `using`. A value that is no object is undefined. */
export interface StackEntry {
  readonly value: object | undefined;
  readonly method: object | undefined;
}

/** V8 keeps a value, a method and a word of flags for each entry. */
const ENTRY_SLOTS = 3;
/** Up to this many objects are fetched one by one. */
const FEW = 4;
const REQUEST = 'AsyncGeneratorRequest';

/**
 * The references between live objects that the inspector does not show. The first question takes a heap snapshot,
 * and each object in an answer costs one walk of the heap.
 */
export class HeapReferences {
  readonly #inspector: Inspector;
  readonly #objects = new Map<number, object | undefined>();
  readonly #swept = new Set<object>();
  #heap: Heap | undefined;

  constructor(inspector: Inspector) {
    this.#inspector = inspector;
  }

  /** The iterator behind a generator that is suspended at a `yield*`. */
  delegateOf(generator: object): object | undefined {
    const [heap, node] = this.#find(generator);
    return this.#objectOf(heap, delegateOf(heap, node));
  }

  /** The iterators of the generator's open loops and of its `yield*`, outermost first. */
  iteratorsOf(generator: object): object[] {
    const [heap, node] = this.#find(generator);
    return this.#objectsOf(heap, iteratorsOf(heap, node));
  }

  /** The promise of the call of an async generator that it is working on. */
  requestOf(generator: object): object | undefined {
    const [heap, node] = this.#find(generator);
    return this.#objectOf(heap, promisesOf(heap, node)[0] ?? NONE);
  }

  /** The suspended async function or async generator that will settle the promise. */
  callOf(promise: object): object | undefined {
    const [heap, node] = this.#find(promise);
    const holdersOf = (held: number): number[] =>
      Array.from(heap.retainers(held))
        .filter((edge) => heap.edgeType(edge) === 'hidden')
        .map((edge) => heap.source(edge));
    const holders = holdersOf(node).flatMap((holder) => (heap.isSystem(holder, REQUEST) ? holdersOf(holder) : holder));
    return this.#objectOf(
      heap,
      holders.find((holder) => heap.follow(holder, 'parameters_and_registers') !== NONE) ?? NONE,
    );
  }

  /** What the generator's `using` declarations hold, in order. */
  resourcesOf(generator: object): StackEntry[] {
    const [heap, node] = this.#find(generator);
    const blocks = [...registersOf(heap, node).values()].filter((value) => isUsingBlock(heap, value));
    return [...new Set(blocks)].flatMap((block) => this.#entries(heap, block));
  }

  /** The entries of a DisposableStack or an AsyncDisposableStack, oldest first. */
  entriesOf(stack: object): StackEntry[] {
    return this.#entries(...this.#find(stack));
  }

  /** The same for a polyfill. Only the resources can be told, and a callback's closure may pass for one. */
  polyfilledEntriesOf(stack: object): (object | undefined)[] {
    const [heap, node] = this.#find(stack);
    return polyfilledResourcesOf(heap, node).map((resource) => this.#objectOf(heap, resource));
  }

  #entries(heap: Heap, stack: number): StackEntry[] {
    const slots = heap.slots(disposalListOf(heap, stack));
    return [...slots]
      .filter(([index, method]) => index % ENTRY_SLOTS === 1 && ['closure', 'object'].includes(heap.type(method)))
      .map(([index, method]) => ({
        value: this.#objectOf(heap, slots.get(index - 1) ?? NONE),
        method: this.#objectOf(heap, method),
      }));
  }

  #find(object: object): [Heap, number] {
    const search = (heap: Heap): number => {
      const [id = 0] = heapIdsOf(this.#inspector, [object]);
      return id === 0 ? NONE : heap.columns.nodeIds.indexOf(id);
    };
    const node = this.#heap ? search(this.#heap) : NONE;
    if (this.#heap && node !== NONE) return [this.#heap, node];
    // V8 forgets its ids whenever an inspector session closes, so an old snapshot may be of no use.
    this.#objects.clear();
    this.#swept.clear();
    this.#heap = readOwnHeap();
    return [this.#heap, search(this.#heap)];
  }

  #objectsOf(heap: Heap, nodes: readonly number[]): object[] {
    return nodes.map((node) => this.#objectOf(heap, node)).filter((object) => object !== undefined);
  }

  #objectOf(heap: Heap, node: number): object | undefined {
    if (!['object', 'closure'].includes(heap.type(node)) || heap.isContext(node)) return undefined;
    const id = heap.id(node);
    if (this.#objects.has(id)) return this.#objects.get(id);
    const object = objectsByIds(this.#inspector, [id], { prototypeOf: () => null }).get(id);
    this.#objects.set(id, object);
    if (isGenerator(object) && this.#objects.size > FEW) this.#sweep(object);
    return object;
  }

  /** Finds all the generators of this one's kind in one walk, for a recursion may nest thousands. */
  #sweep(generator: object): void {
    const own = Reflect.getPrototypeOf(generator);
    const shared = own && !types.isProxy(own) && Reflect.getPrototypeOf(own);
    if (!shared || this.#swept.has(shared)) return;
    this.#swept.add(shared);
    const generators = objectsWith(this.#inspector, shared).filter(isGenerator);
    for (const [index, id] of heapIdsOf(this.#inspector, generators).entries())
      this.#objects.set(id, generators[index]);
  }
}
