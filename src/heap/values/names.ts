import { THIS } from '../../model/keys.js';
import { NONE, type Heap } from '../heap.js';
import { authorOfScript } from './authors.js';
import { isField, isReference, keyOf, outOfCell } from './contents.js';

type Variable = readonly [name: string, node: number, isTopLevel: boolean];

const MAX_STEPS = 5;
/** Any other key may be data, such as a token or an address. */
export const WORD = /^[#$_a-z][$_a-z]{0,31}$/i;
const NO_NAME = /^(?:|__vi\w+|require|module|exports|__proto__|prototype|constructor|_events|\..*|@.*|[gs]et .*)$/;

/**
 * The names that the user's own code has for objects: the shortest way from one of its variables.
 * A library's scope goes by the name of the function or the object whose methods share it.
 */
export class Names {
  readonly #heap: Heap;
  /** For each node that has a name, one more than the edge that it was reached by. */
  readonly #edges: Uint32Array;
  readonly #variables = new Map<number, string>();
  readonly #topLevel = new Set<number>();

  constructor(heap: Heap) {
    this.#heap = heap;
    this.#edges = new Uint32Array(heap.nodeCount);
    for (const [name, node, isTopLevel] of variablesOfUser(heap)) {
      if (isTopLevel) this.#topLevel.add(node);
      if (isReference(heap, node) && !NO_NAME.test(name) && !this.#variables.has(node)) this.#variables.set(node, name);
    }
    let level = [...this.#variables.keys()];
    for (let step = 0; step <= MAX_STEPS; step++) {
      const next: number[] = [];
      for (const node of level) this.#expand(node, step < MAX_STEPS, next);
      level = next;
    }
  }

  nameOf(node: number): string | undefined {
    const heap = this.#heap;
    if (this.#variables.has(node)) return this.#variables.get(node);
    const parent = this.parentOf(node);
    if (parent === NONE) return undefined;
    if (heap.isContext(node)) return this.nameOf(this.facadeOf(node));
    const edge = this.#edges[node]! - 1;
    if (heap.type(node) === 'array') return this.nameOf(parent);
    if (!isField(heap, edge)) return `${this.nameOf(parent)}[…]`;
    const key = keyOf(heap, edge);
    return this.nameOf(parent) + (isFieldName(heap, parent, key) ? `.${key}` : '[…]');
  }

  /** Whether a variable at the top of one of the user's modules has the object itself. */
  isVariable(node: number): boolean {
    return this.#topLevel.has(node);
  }

  /** What comes before the node in its name. */
  parentOf(node: number): number {
    const edge = this.#edges[node] ?? 0;
    return edge === 0 ? NONE : this.#heap.source(edge - 1);
  }

  /** What the user holds of a scope: a function that was made in it, or the object that has that for a method. */
  facadeOf(scope: number): number {
    let node = scope;
    while (this.#heap.isContext(node)) node = this.parentOf(node);
    return node === NONE || this.#variables.has(node) ? node : this.parentOf(node);
  }

  #expand(node: number, mayGoOn: boolean, next: number[]): void {
    const heap = this.#heap;
    // A module's own scope is shared by all that it makes.
    let edge = heap.type(node) === 'closure' ? this.#edgeTo(node, 'context') : NONE;
    for (; edge !== NONE && this.#edges[heap.target(edge)] === 0; edge = this.#edgeTo(heap.target(edge), 'previous')) {
      if (isTopScope(heap, heap.target(edge))) break;
      this.#edges[heap.target(edge)] = edge + 1;
    }
    if (!mayGoOn) return;
    const isTable = heap.type(node) === 'array';
    for (const out of heap.edges(node)) {
      const [type, target] = [heap.edgeType(out), heap.target(out)];
      if (this.#edges[target] !== 0 || this.#variables.has(target)) continue;
      const isMember = type === 'element' || (isTable && type === 'internal');
      const isStep = isReference(heap, target)
        ? isMember || (isField(heap, out) && !NO_NAME.test(keyOf(heap, out)))
        : type === 'internal' && heap.type(target) === 'array' && heap.edgeName(out) === 'table';
      if (!isStep) continue;
      this.#edges[target] = out + 1;
      next.push(target);
    }
  }

  #edgeTo(node: number, name: string): number {
    const heap = this.#heap;
    const edge = heap.edges(node).find((each) => heap.edgeType(each) === 'internal' && heap.edgeName(each) === name);
    return edge !== undefined && heap.isContext(heap.target(edge)) ? edge : NONE;
  }
}

/** Whether the key is part of the program's text, as far as that can be told, and not data. */
export function isFieldName(heap: Heap, owner: number, key: string): boolean {
  return WORD.test(key) || (!isPlainObject(heap, owner) && /^[#@]?[$\w]+$/.test(key));
}

/** Newer versions of V8 name a plain object after its keys. */
export function isPlainObject(heap: Heap, node: number): boolean {
  return /^(?:Object$|\{)/.test(heap.name(node));
}

/** Whether the scope is that of a module's top level. */
export function isTopScope(heap: Heap, scope: number): boolean {
  return !heap.isContext(heap.follow(scope, 'previous'));
}

/** The variables that the user's functions capture or export, those of outer scopes first. */
function variablesOfUser(heap: Heap): Variable[] {
  const scopes = new Set<number>();
  const { lines } = heap.columns;
  for (let node = 0; node < lines.length; node++) {
    if (lines[node] === 0 || heap.type(node) !== 'closure' || authorOfScript(heap, node)?.package !== null) continue;
    let scope = heap.follow(node, 'context');
    for (; heap.isContext(scope) && !scopes.has(scope); scope = heap.follow(scope, 'previous')) scopes.add(scope);
  }
  const variables = [...scopes].flatMap((scope) => {
    const isTop = isTopScope(heap, scope);
    const own = [...(isTop ? exportsOf(heap, scope) : []), ...variablesOf(heap, scope)];
    return own.map(([name, node]): Variable => [name, node, isTop]);
  });
  const rank = ([name, , isTop]: Variable): number => (THIS.test(name) ? 2 : Number(!isTop));
  return variables.sort((a, b) => rank(a) - rank(b));
}

function variablesOf(heap: Heap, scope: number): [string, number][] {
  const edges = heap.edges(scope).filter((edge) => heap.edgeType(edge) === 'context');
  return edges.map((edge) => [heap.edgeName(edge), outOfCell(heap, heap.target(edge))]);
}

/** A module's exports are in a hash table, where each cell follows its name. */
function exportsOf(heap: Heap, scope: number): [string, number][] {
  const module = heap.follow(scope, 'extension');
  if (!heap.isSystem(module, 'SourceTextModule')) return [];
  const tables = heap.fields(module).filter((field) => heap.type(field) === 'array');
  return tables.flatMap((table) => {
    const slots = heap.slots(table);
    return [...slots].flatMap(([index, cell]): [string, number][] => {
      const name = slots.get(index - 1) ?? NONE;
      const isNamed = heap.isSystem(cell, 'Cell') && heap.type(name) === 'string' && heap.name(name) !== 'default';
      return isNamed ? [[heap.name(name), outOfCell(heap, cell)]] : [];
    });
  });
}
