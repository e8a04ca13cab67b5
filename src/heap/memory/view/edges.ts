import type { EdgeType } from '../../heap.js';
import { NOTHING } from '../objects/objects.js';
import type { Reader } from '../objects/reader.js';
import { scopeOf, type Scope } from '../objects/scopes.js';
import type { Shape } from '../objects/shapes.js';
import { isPending, type Liveness } from './liveness.js';
import { GARBAGE } from './marks.js';
import type { Nodes } from './nodes.js';
import { NEAR_MEMBERS } from './selection.js';

/** An object's own words start after its map, its properties and its elements. A list's after its map and length. */
const [OBJECT_HEADER, LIST_HEADER] = [3, 2];
const [SCOPE_INFO, PREVIOUS, EXTENSION] = [2, 3, 4];
const HAS_PROTOTYPE_BIT = 1 << 23;
const ORDERED_COUNTS = 3;

/** Gives each node the edges that a heap snapshot would, as far as the search for tasks and holders reads them. */
export class Edges {
  readonly #reader: Reader;
  readonly #nodes: Nodes;
  readonly #liveness: Liveness;
  readonly #nearMembers: number;
  readonly #scopes = new Map<number, Scope>();
  readonly #named: ReadonlyMap<number, Readonly<Record<string, number>>>;
  /** For the table of each Map or Set: the words of an entry. */
  readonly #entryWidths = new Map<number, number>();
  /** Whether the node whose edges are being added is dead. */
  #isGarbage = false;

  constructor(reader: Reader, nodes: Nodes, liveness: Liveness, isAll: boolean) {
    const { layout } = reader.objects;
    this.#reader = reader;
    this.#nodes = nodes;
    this.#liveness = liveness;
    this.#nearMembers = isAll ? Infinity : NEAR_MEMBERS;
    const { function: fn, context, receiver, registers } = layout.generator;
    const call = { function: fn, context, receiver, parameters_and_registers: registers };
    const named = {
      JSAsyncFunctionObject: call,
      JSAsyncGeneratorObject: call,
      ...Object.fromEntries(
        ['JSMap', 'JSSet', 'JSWeakMap', 'JSWeakSet'].map((type) => [type, { table: OBJECT_HEADER }]),
      ),
      JSPromise: { reactions_or_result: layout.promise.reactions },
      JSBoundFunction: { bound_function: 3, bound_this: 4, bindings: 5 },
      JSProxy: { target: 2, handler: 3 },
    };
    const byType = Object.entries(named).map(([type, words]) => [layout.type(type), words] as const);
    this.#named = new Map([...byType, [layout.learnt.types.generator, call]]);
  }

  addAll(): void {
    const { builder, refs, madeEdges } = this.#nodes;
    for (let node = 0; node < builder.nodeCount; node++) {
      builder.beginEdges();
      for (const edge of madeEdges.get(node) ?? []) builder.addEdge(...edge);
      const ref = refs[node]!;
      const shape = this.#reader.objects.shapeOf(ref);
      this.#isGarbage = this.#liveness.marks.has(ref, GARBAGE);
      if (shape?.kind === 'object' || shape?.kind === 'function') this.#ofObject(ref, shape);
      else if (shape?.kind === 'context') this.#ofContext(ref, shape);
      else if (shape?.kind === 'list') this.#ofList(ref);
      else if (shape?.kind === 'ephemerons') this.#ofEphemerons(ref);
      else if (shape?.kind === 'record') this.#ofRecord(ref, shape);
    }
  }

  #ofObject(ref: number, shape: Shape): void {
    const { objects, properties } = this.#reader;
    const nodes = this.#nodes;
    if (shape.kind === 'function' && !objects.is(ref, 'JSBoundFunction')) this.#ofFunction(ref, shape);
    else this.#ofSlots(ref, shape);
    if (objects.is(ref, 'JSProxy')) return;
    properties.eachOf(ref, (key, word) => this.#addValue('property', key, word));
    nodes.builder.addEdge('property', '__proto__', nodes.of(properties.prototypeOf(ref), true));
    let [count, omitted] = [0, 0];
    const numbers = properties.eachElementOf(ref, (index, word) => {
      if (count++ < this.#nearMembers || this.#isShown(word)) this.#addValue('element', index, word);
      else if (!this.#reader.isReadOnly(word)) omitted++;
    });
    if (omitted + numbers > 0) nodes.builder.addEdge('internal', 'omitted', nodes.number(omitted + numbers));
    for (const { table, word } of this.#liveness.ephemerons.get(ref) ?? []) this.#addPair(table, word);
  }

  /** The words between the header and the properties are V8's own, or the embedder's. */
  #ofSlots(ref: number, shape: Shape): void {
    const { objects } = this.#reader;
    const named = this.#named.get(shape.type);
    const isPromise = objects.is(ref, 'JSPromise');
    for (const [name, word] of Object.entries(named ?? {})) {
      const target = objects.field(ref, word);
      // A promise that settled while it was copied has no waiters any more.
      if (isPromise && objects.is(target, 'PromiseReaction') && !isPending(objects, ref)) continue;
      if (name === 'table' && objects.kindOf(target) === 'list')
        this.#entryWidths.set(target, objects.is(ref, 'JSMap') ? 3 : 2);
      this.#addPart('internal', name, target, name === 'table' || name === 'parameters_and_registers');
    }
    const end = (objects.int(shape.map, 8) >>> 8) & 0xff;
    const isNamed = (word: number): boolean => Object.values(named ?? {}).includes(word);
    const isEmbedders = shape.isActive && !named;
    for (let word = OBJECT_HEADER; word < Math.min(end, shape.words); word++) {
      const type = objects.is(ref, 'JSWeakRef') ? 'weak' : isEmbedders ? 'internal' : 'hidden';
      if (!isNamed(word)) this.#addPart(type, word - OBJECT_HEADER, objects.field(ref, word));
    }
  }

  #ofFunction(ref: number, { map }: Shape): void {
    const { objects, functions } = this.#reader;
    const { builder } = this.#nodes;
    const shared = functions.sharedOf(ref);
    if (!shared) return;
    builder.addEdge('internal', 'shared', this.#nodes.shared(shared));
    if (shared.builtin !== undefined) builder.addEdge('internal', 'code', this.#nodes.shared(shared));
    this.#addPart('internal', 'context', functions.contextOf(ref));
    if (!(objects.int(map, 12) & HAS_PROTOTYPE_BIT)) return;
    const given = objects.field(ref, objects.layout.word('JSFunction__prototype_or_initial_map'));
    const prototype = objects.is(given, 'Map') ? objects.field(given, objects.layout.word('Map__prototype')) : given;
    if (objects.kindOf(prototype) === 'object')
      builder.addEdge('property', 'prototype', this.#nodes.of(prototype, true));
  }

  #ofContext(ref: number, shape: Shape): void {
    const { objects } = this.#reader;
    const words = objects.shapes.wordsOf(ref, shape);
    if (shape.type === objects.layout.learnt.types.nativeContext) return this.#ofList(ref);
    const info = objects.field(ref, SCOPE_INFO);
    if (!this.#scopes.has(info)) this.#scopes.set(info, scopeOf(objects, info));
    const { names, functionName, ownSlot } = this.#scopes.get(info)!;
    const keepsItself = ownSlot === words - LIST_HEADER - 1 && words - names.length > EXTENSION;
    const variables = keepsItself ? [...names, functionName] : names;
    // A built-in's slots have no names, and follow one that is never used.
    const first = variables.length > 0 ? words - variables.length : EXTENSION + 1;
    this.#addPart('internal', 'previous', objects.field(ref, PREVIOUS));
    if (first > EXTENSION && words > EXTENSION) this.#addPart('internal', 'extension', objects.field(ref, EXTENSION));
    for (let word = Math.max(first, EXTENSION); word < words; word++) {
      if (variables.length > 0) this.#addValue('context', variables[word - first] ?? '', ref + word);
      else this.#addPart('hidden', word, objects.field(ref, word), true);
    }
  }

  #ofList(ref: number): void {
    const { objects } = this.#reader;
    const width = this.#entryWidths.get(ref);
    const words = objects.wordsOf(ref);
    let omitted = 0;
    const first = width
      ? LIST_HEADER + ORDERED_COUNTS + Math.max(0, objects.smi(ref, LIST_HEADER + 2) ?? 0)
      : LIST_HEADER;
    const used = (objects.smi(ref, LIST_HEADER) ?? 0) + (objects.smi(ref, LIST_HEADER + 1) ?? 0);
    const end = width ? Math.min(words, first + width * used) : words;
    for (let word = first, step = width ?? 1; word + step <= end; word += step) {
      // An entry of a Map has its key, its value, and the next entry of its bucket.
      const count = Math.max(1, step - 1);
      const isWanted =
        word - first < this.#nearMembers || this.#isShown(ref + word) || this.#isShown(ref + word + count - 1);
      const isHole = this.#reader.isReadOnly(ref + word) && objects.kindOf(objects.field(ref, word)) !== 'string';
      if (width && !isWanted && !isHole) omitted++;
      for (let at = word; isWanted && at < word + count; at++) {
        if (width) this.#addValue('internal', at - LIST_HEADER, ref + at);
        else this.#addPart('internal', at - LIST_HEADER, objects.field(ref, at));
      }
    }
    if (omitted > 0) this.#nodes.builder.addEdge('internal', 'omitted', this.#nodes.number(omitted));
  }

  #ofEphemerons(table: number): void {
    const { objects } = this.#reader;
    for (let word = table + LIST_HEADER + ORDERED_COUNTS, end = table + objects.wordsOf(table); word < end; word += 2) {
      if (this.#liveness.ephemerons.has(objects.field(word, 0)) && this.#isShown(word + 1))
        this.#addPair(table, word + 1);
    }
  }

  #ofRecord(ref: number, { words }: Shape): void {
    const { objects } = this.#reader;
    const weak = objects.is(ref, 'WeakCell') ? objects.layout.weakWords : [];
    for (let word = 1; word < words; word++) {
      if (objects.is(ref, 'Cell')) this.#addValue('internal', 'value', ref + word);
      else this.#addPart(weak.includes(word) ? 'weak' : 'hidden', word, objects.field(ref, word));
    }
  }

  #addPair(table: number, word: number): void {
    const owner = this.#nodes.of(table, true);
    this.#addValue('internal', `a pair in WeakMap (table @${owner + 1})`, word);
  }

  /** For what the program can read. A dead object is no holder, so it gets no edge to a function that lives. */
  #addValue(type: EdgeType, name: string | number, word: number): void {
    const node = this.#nodes.valueAt(word);
    if (!this.#isGarbage || !this.#isLiveFunction(node)) this.#nodes.builder.addEdge(type, name, node);
  }

  /** For what only V8 reads. A snapshot has no such edge to `undefined`, a boolean or a small integer. */
  #addPart(type: EdgeType, name: string | number, target: number, isNeeded = false): void {
    const kind = this.#reader.objects.kindOf(target);
    if (target !== NOTHING && kind !== 'oddball')
      this.#nodes.builder.addEdge(type, name, this.#nodes.of(target, isNeeded));
  }

  /** Whether the word refers to an object that the view has. */
  #isShown(word: number): boolean {
    const { objects } = this.#reader;
    const ref = objects.copy.follow(word);
    return this.#nodes.has(ref) && ['object', 'function'].includes(objects.kindOf(ref)!);
  }

  #isLiveFunction(node: number): boolean {
    const ref = this.#nodes.refs[node] ?? NOTHING;
    return this.#reader.objects.kindOf(ref) === 'function' && !this.#liveness.marks.has(ref, GARBAGE);
  }
}
