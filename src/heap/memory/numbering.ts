// A copy of memory has no live objects to match with the tracker's. So the thread gives each of those a number, in a
// WeakMap. That keeps nothing alive, and its entries are in the copy.
import { shared } from '../../engine/shared.js';
import type { Take } from '../../model/take.js';
import type { WaitGraph } from '../../model/wait-graph.js';
import { graphOfHeap } from '../graph.js';
import type { Heap } from '../heap.js';
import type { Reading } from './reading.js';

/** A thread has one at a time. */
export class Numbering {
  /** Tells it from the numberings of other threads, and from earlier ones. It is small enough for V8 to keep unboxed. */
  readonly serial = 1 + Math.floor(Math.random() * 2 ** 30);
  readonly taskscopeNumbers = new WeakMap<object, number>();
  #count = 0;

  constructor() {
    shared<{ latest?: Numbering }>('numbering', () => ({})).latest = this;
  }

  of(object: object): number {
    if (!this.taskscopeNumbers.has(object)) this.taskscopeNumbers.set(object, this.#count++);
    return this.taskscopeNumbers.get(object)!;
  }
}

/** What the tracker knows of the objects, by their numbers. */
export interface Numbered {
  readonly objects: ReadonlyMap<number, object>;
  readonly takes: () => ReadonlyMap<number, readonly Take[]>;
}

/** The graph of a reading, in which each node has the object that the tracker's has. */
export function numberedGraphOf(reading: Reading, numbered: Numbered): WaitGraph {
  const scan = reading.scan();
  const { heap } = scan;
  const nodes = nodesByNumber(heap);
  const byKey = <Item>(items: ReadonlyMap<number, Item>, keyOf: (node: number) => number): Map<number, Item> =>
    new Map([...items].flatMap(([number, item]) => (nodes.has(number) ? [[keyOf(nodes.get(number)!), item]] : [])));
  const objects = byKey(numbered.objects, (node) => node);
  const takes = (): Map<number, readonly Take[]> => byKey(numbered.takes(), (node) => heap.id(node));
  return graphOfHeap(scan, { answers: reading.answers(scan), objects, takes });
}

function nodesByNumber(heap: Heap): Map<number, number> {
  const latest = heap
    .edgesNamed('<symbol taskscope.numbering>', 'property')
    .map((edge) => heap.follow(heap.target(edge), 'latest', 'property'));
  const tables = latest.map((numbering) =>
    heap.follow(heap.follow(numbering, 'taskscopeNumbers', 'property'), 'table'),
  );
  const pairs = tables.flatMap((table) => heap.edgesNamed(`a pair in WeakMap (table @${heap.id(table)})`, 'internal'));
  return new Map(pairs.map((edge) => [Number(heap.name(heap.follow(heap.target(edge), 'value'))), heap.source(edge)]));
}
