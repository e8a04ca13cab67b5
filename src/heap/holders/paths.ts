import type { Handle } from '../handles.js';
import { NONE, type Heap } from '../heap.js';
import type { Scan } from '../scan.js';
import { WORD } from '../values/names.js';

/** A way to an object from something that a person can find in the source. */
export interface Path {
  /** A variable's name, or the name of a class in angle brackets. */
  readonly root: string;
  /** Such as `.waiters` and `[0]`. */
  readonly steps: readonly string[];
  /** The timer, socket or the like at which the path starts. */
  readonly handle: Handle | undefined;
}

interface Trail {
  readonly node: number;
  readonly steps: readonly string[];
}

const MAX_STEPS = 8;
const MAX_VISITS = 60;
const MAX_RETAINERS = 20;

/** Finds short paths, by a search upward that stops at the first variable or handle. */
export class Paths {
  readonly #heap: Heap;
  readonly #handles: ReadonlyMap<number, Handle>;
  readonly #ours: ReadonlySet<number>;
  readonly #showsValues: boolean;
  readonly #variables = new Map<number, string | undefined>();

  constructor({ heap, handles, ours }: Scan, showsValues: boolean) {
    this.#ours = ours;
    this.#heap = heap;
    this.#handles = handles;
    this.#showsValues = showsValues;
  }

  /** The path that ends with the edge. Undefined when the edge is not one that a program can make. */
  through(edge: number): Path | undefined {
    const first = this.#back(edge, []);
    if (!first) return undefined;
    const trails = [first];
    const seen = new Set([first.node]);
    for (const { node, steps } of trails) {
      const handle = this.#handles.get(node);
      const variable = this.#variableOf(node);
      if (handle || variable) return { root: variable ?? this.#classOf(node), steps, handle };
      if (steps.length >= MAX_STEPS || trails.length > MAX_VISITS) continue;
      for (const by of this.#heap.retainers(node).subarray(0, MAX_RETAINERS)) {
        const trail = this.#back(by, steps);
        if (trail && seen.size < seen.add(trail.node).size) trails.push(trail);
      }
    }
    const { node, steps } = trails.find((trail) => this.#isInstance(trail.node)) ?? first;
    return { root: this.#classOf(node), steps, handle: undefined };
  }

  /** Whether a path can end with the edge. */
  isStep(edge: number): boolean {
    return this.#back(edge, []) !== undefined;
  }

  #back(edge: number, below: readonly string[]): Trail | undefined {
    const heap = this.#heap;
    const [node, name, type] = [heap.source(edge), heap.edgeName(edge), heap.edgeType(edge)];
    if (this.#ours.has(node)) return undefined;
    if (heap.type(node) === 'array' && type === 'internal') {
      const table = heap.retainers(node).find((by) => heap.edgeName(by) === 'table');
      if (table === undefined) return undefined;
      const owner = heap.source(table);
      return { node: owner, steps: [heap.name(owner).endsWith('Set') ? '[…]' : '.get(…)', ...below] };
    }
    if (heap.isContext(node) || !['object', 'closure'].includes(heap.type(node))) return undefined;
    if (type === 'element') return { node, steps: [`[${this.#isIndex(node) ? name : '…'}]`, ...below] };
    if (name === 'bound_this') return { node, steps: below };
    return type === 'property' && name !== '__proto__'
      ? { node, steps: [this.#keyOf(node, name), ...below] }
      : undefined;
  }

  #isIndex(node: number): boolean {
    return this.#showsValues || this.#heap.name(node) !== 'Object';
  }

  #keyOf(node: number, name: string): string {
    const symbol = /^<symbol (.*)>$/.exec(name)?.[1];
    if (symbol !== undefined) return `[${symbol}]`;
    if (WORD.test(name) || (this.#isInstance(node) && /^[#$\w]+$/.test(name))) return `.${name}`;
    return `[${this.#showsValues ? JSON.stringify(name) : '…'}]`;
  }

  #variableOf(node: number): string | undefined {
    if (!this.#variables.has(node)) {
      const names = Array.from(this.#heap.retainers(node), (edge) => variableNameOf(this.#heap, edge));
      // A class says more than `this` does, or than a minifier's letter.
      const vague = this.#isInstance(node) ? /^(.?|_?this\d*|self|that)$/ : /^(|_?this\d*)$/;
      this.#variables.set(
        node,
        names.find((name) => !vague.test(name)),
      );
    }
    return this.#variables.get(node);
  }

  #isInstance(node: number): boolean {
    return this.#heap.type(node) === 'object' && !/^(Object|Array|Map|Set|\{.*)$/.test(this.#heap.name(node));
  }

  #classOf(node: number): string {
    const name = this.#heap.name(node);
    // Newer versions of V8 name a plain object after its keys.
    return `<${/^[$\w]+/.exec(name)?.[0] ?? 'Object'}>`;
  }
}

/** The name of the captured, exported or global variable that an edge stands for, or an empty string. */
export function variableNameOf(heap: Heap, edge: number): string {
  const owner = heap.source(edge);
  if (heap.edgeType(edge) === 'context') return heap.edgeName(edge);
  if (heap.edgeType(edge) === 'property' && /^global\b/.test(heap.name(owner))) {
    return /^[$\w]+$/.test(heap.edgeName(edge)) && heap.edgeName(edge) !== '__proto__' ? heap.edgeName(edge) : '';
  }
  if (heap.isSystem(owner, 'ContextCell')) {
    return heap.edgeName(heap.retainers(owner).find((by) => heap.edgeType(by) === 'context') ?? NONE);
  }
  return heap.isSystem(owner, 'Cell') ? exportNameOf(heap, owner) : '';
}

/** A module's exports are in a hash table, where each cell follows its name. */
function exportNameOf(heap: Heap, cell: number): string {
  for (const edge of heap.retainers(cell)) {
    const before = heap.target(edge - 1);
    const isPair = heap.source(edge) === heap.source(edge - 1) && heap.type(before) === 'string';
    if (isPair && WORD.test(heap.name(before)) && heap.name(before) !== 'default') return heap.name(before);
  }
  return '';
}
