import { plainKey } from '../../model/keys.js';
import { NONE, type Heap } from '../heap.js';
import type { Scan } from '../scan.js';
import { contentsOf, fieldsOf, isReference, primitiveOf } from '../values/contents.js';
import { isFieldName, isPlainObject, isTopScope } from '../values/names.js';
import { scopeOfMethods } from './facades.js';
import { linksTo, type Link } from './referrers.js';
import { FREE, LIMIT, OPTIONS, TAKEN, USED } from './vocabulary.js';

/** An array, a Map, a Set, a linked list, or an object that is used as a dictionary. */
export interface Collection {
  /** For a linked list, its first node. */
  readonly node: number;
  readonly members: readonly number[];
  /** Each member's place, from 1. Empty when there is no order. */
  readonly positions: ReadonlyMap<number, number>;
}

const NEXT = ['next', '_next', '#next'];
const END_OF_LIST = /^(?:head|tail|first|last|front|back|start|end|root|queue(?:head|tail))$/;
const START_OF_RING = /^(?:head|btm|front|start|first)(?:index|idx)?$/;
const BOOKKEEPING =
  /^(?:size|length|len|count|index|idx|offset|head|tail|top|btm|front|back|first|last|mask|capacity\w*|(?:head|tail)(?:index|idx))$/;
const CONTAINER_CLASS = /Queue|List|Den?que|FIFO|Heap|Buffer|Stack|Map|Set|^.{1,2}$/i;
const STRUCTURE_CLASS = /(?:Priority|Linked|Circular|Ring|Fixed|Array)(?:Queue|List|Buffer)|Den?que|FIFO|Heap$/i;
const MAX_NESTING = 4;

/** Tells collections by their shapes, and the objects that are no more than a collection's shell. */
export class Collections {
  readonly #scan: Scan;
  readonly #heap: Heap;
  readonly #shells = new Map<number, boolean>();
  readonly #known = new Map<number, Collection | undefined>();

  constructor(scan: Scan) {
    this.#scan = scan;
    this.#heap = scan.heap;
  }

  /** The collection that the link makes its target a member of. */
  around({ type, from, key }: Link): Collection | undefined {
    if (type === 'variable') return undefined;
    const isEntry = type === 'member' || (isPlainObject(this.#heap, from) && !isFieldName(this.#heap, from, key));
    if (!this.#known.has(from)) {
      if (isEntry) this.#known.set(from, this.#plain(from));
      else if (!NEXT.includes(key)) this.#addList(from, key);
    }
    return this.#known.get(from);
  }

  /** Whether the node is a member of the collection, or a node of its list. Either may point back to its shell. */
  isIn(collection: Collection, node: number): boolean {
    return collection.positions.has(node) || this.#known.get(node) === collection;
  }

  /** The members of a collection or of a shell around one. Undefined for anything else. */
  membersOf(node: number, depth = 0): readonly number[] | undefined {
    const heap = this.#heap;
    const contents = contentsOf(heap, node);
    if (contents) return contents.isWhole ? contents.members.filter((member) => !this.#isHole(member)) : undefined;
    const shell = this.scopeBehind(node) ?? node;
    if (depth >= MAX_NESTING || heap.type(shell) !== 'object' || !this.isShell(shell)) return undefined;
    const parts = [...fieldsOf(heap, shell)].filter(([, part]) => heap.type(part) === 'object');
    const [key, inner] = parts.find(([each]) => /head|first|front/.test(plainKey(each))) ?? parts[0] ?? [];
    if (inner === undefined) return [];
    return END_OF_LIST.test(plainKey(key!)) && this.#nextKeyOf(inner)
      ? this.#payloads(inner)
      : this.membersOf(inner, depth + 1);
  }

  /** Whether the object or scope has nothing but one collection and its bookkeeping, as a `Deque` has. */
  isShell(node: number): boolean {
    // Each of an array's members may be an owner, and ask about the array in turn.
    if (!this.#shells.has(node)) this.#shells.set(node, this.#hasShellShape(node));
    return this.#shells.get(node)!;
  }

  #hasShellShape(node: number): boolean {
    const heap = this.#heap;
    if (contentsOf(heap, node)) return true;
    const isScope = heap.isContext(node);
    const fields = fieldsOf(heap, node);
    const isNamedSo =
      isPlainObject(heap, node) || CONTAINER_CLASS.test(heap.name(node)) || (fields.has('head') && fields.has('tail'));
    if (isScope ? isTopScope(heap, node) : !isNamedSo) return false;
    const parts = new Set<string>();
    for (const [key, field] of fields) {
      const word = plainKey(key);
      if (heap.type(field) === 'object') parts.add(END_OF_LIST.test(word) ? '' : word);
      else if (heap.type(field) !== 'closure' && !this.#isHole(field) && !BOOKKEEPING.test(word)) return false;
    }
    return parts.size <= 1;
  }

  /** Whether it is a queue class with no limit or state of its own, however it keeps its members. */
  isContainer(node: number): boolean {
    const isNamedSo = this.#heap.type(node) === 'object' && STRUCTURE_CLASS.test(this.#heap.name(node));
    return this.isShell(node) || (isNamedSo && !this.hasState(node));
  }

  /** Whether it has a limit, a count of slots or a flag that halts it. */
  hasState(node: number): boolean {
    const keys = [...fieldsOf(this.#heap, node).keys()].map(plainKey);
    return keys.some((key) => [LIMIT, USED, FREE, OPTIONS, TAKEN, /paused/].some((pattern) => pattern.test(key)));
  }

  /** For an object that has only methods: the scope in which they keep its state. */
  scopeBehind(node: number): number | undefined {
    const isFacade = [...fieldsOf(this.#heap, node).values()].every((field) => this.#heap.type(field) !== 'object');
    const scope = isFacade ? scopeOfMethods(this.#heap, node) : NONE;
    return scope === NONE ? undefined : scope;
  }

  #plain(node: number): Collection {
    const heap = this.#heap;
    const contents = contentsOf(heap, node);
    const all = contents?.members ?? [...fieldsOf(heap, node).values()];
    const start = heap.name(node) === 'Array' ? this.#startOf(node) : 0;
    const members = [...all.slice(start), ...all.slice(0, start)].filter((member) => !this.#isHole(member));
    return { node, members, positions: positionsOf(contents ? members : []) };
  }

  /** A ring buffer starts at an index that its shell keeps. This is how many of its members lie before that. */
  #startOf(array: number): number {
    const heap = this.#heap;
    for (const { from } of linksTo(this.#scan, array)) {
      const [, field = NONE] = [...fieldsOf(heap, from)].find(([key]) => START_OF_RING.test(plainKey(key))) ?? [];
      const start = primitiveOf(heap, field);
      if (start.state !== 'present' || typeof start.value !== 'number') continue;
      const index = start.value;
      return [...heap.slots(array).keys()].filter((each) => each < index).length;
    }
    return 0;
  }

  /** `node` may be in a linked list, with its payload under `key`. */
  #addList(node: number, key: string): void {
    const next = this.#nextKeyOf(node);
    if (!next) return;
    const before = new Set([node]);
    for (const each of before) {
      const links = linksTo(this.#scan, each);
      if (links.some((link) => /head|first|front/.test(plainKey(link.key)))) break;
      const previous = links.find((link) => link.key === next);
      if (previous) before.add(previous.from);
    }
    const first = [...before].at(-1)!;
    if (!linksTo(this.#scan, first).some((link) => END_OF_LIST.test(plainKey(link.key)))) return;
    const members = this.#payloads(first, key);
    const list = { node: first, members, positions: positionsOf(members) };
    for (const each of this.#nodesFrom(first)) this.#known.set(each, list);
  }

  #payloads(first: number, key?: string): number[] {
    const heap = this.#heap;
    return this.#nodesFrom(first).flatMap((node) => {
      const fields = fieldsOf(heap, node);
      const own = key ?? [...fields.keys()].find((each) => /^(?:value|data|item|val)$/.test(plainKey(each)));
      const payload = own === undefined ? node : fields.get(own);
      // A list that is a ring has one node with no payload.
      return payload !== undefined && isReference(heap, payload) ? [payload] : [];
    });
  }

  #nodesFrom(first: number): number[] {
    const next = this.#nextKeyOf(first) ?? '';
    const nodes = new Set([first]);
    for (const node of nodes) {
      const after = this.#heap.follow(node, next, 'property');
      if (this.#heap.type(after) === 'object') nodes.add(after);
    }
    return [...nodes];
  }

  #nextKeyOf(node: number): string | undefined {
    const heap = this.#heap;
    const next = NEXT.find((key) => ['object', 'hidden'].includes(heap.type(heap.follow(node, key, 'property'))));
    // The last node of a list may have no such field yet.
    if (next) return next;
    const links = linksTo(this.#scan, node);
    const isOnlyNode = ['head', 'tail'].every((end) => links.some(({ key }) => plainKey(key) === end));
    return isOnlyNode
      ? 'next'
      : links.find(({ key, from }) => NEXT.includes(key) && heap.name(from) === heap.name(node))?.key;
  }

  #isHole(node: number): boolean {
    if (node === NONE || this.#heap.type(node) !== 'hidden') return false;
    const reading = primitiveOf(this.#heap, node);
    return reading.state !== 'present' || reading.value === null;
  }
}

function positionsOf(members: readonly number[]): Map<number, number> {
  return new Map(members.map((member, index) => [member, index + 1]));
}
