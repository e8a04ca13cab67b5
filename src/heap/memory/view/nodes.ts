import { NONE, type EdgeType, type NodeType } from '../../heap.js';
import { ClassNames } from '../objects/class-names.js';
import type { Shared } from '../objects/functions.js';
import { MAX_TEXT, NOTHING } from '../objects/objects.js';
import type { Reader } from '../objects/reader.js';
import { RECORDS, type Shape } from '../objects/shapes.js';
import { WORD_BYTES } from '../process/bytes.js';
import { Builder } from './builder.js';
import { GARBAGE, KEPT, LEADS, LIVE, type Marks } from './marks.js';
import type { Selection } from './selection.js';
import { isSound } from './soundness.js';

export type Edge = readonly [type: EdgeType, name: string | number, target: number];

/** Gives the objects of a copy their nodes, typed and named as a heap snapshot has them. */
export class Nodes {
  readonly builder: Builder;
  /** For each node: its object, or `NOTHING` when it stands for none. */
  readonly refs: number[] = [];
  /** The edges of those that stand for none. */
  readonly madeEdges = new Map<number, readonly Edge[]>();
  /** What a field has that was left out, or could not be read. */
  readonly unknown: number;
  readonly #reader: Reader;
  readonly #marks: Marks;
  readonly #wanted: number;
  readonly #builtins: ReadonlyMap<number, string>;
  readonly #classNames: ClassNames;
  /** One more than the node of each object. The system commits only the parts that are written. */
  readonly #byRef: Int32Array;
  readonly #made = new Map<unknown, number>();

  constructor(reader: Reader, marks: Marks, { isAll }: Selection, builtins: ReadonlyMap<number, string>) {
    const { objects, properties, functions } = reader;
    this.builder = new Builder((ref) => cut(objects.textOf(ref) ?? ''));
    this.#reader = reader;
    this.#marks = marks;
    this.#wanted = isAll ? LIVE | GARBAGE : LEADS | KEPT;
    this.#builtins = builtins;
    this.#classNames = new ClassNames(objects, properties, functions);
    this.#byRef = new Int32Array(Math.ceil(objects.copy.length / 2));
    this.make('synthetic', '');
    this.unknown = this.make('other', '(not read)');
  }

  /** Whether the object is one of those that were selected. */
  has(ref: number): boolean {
    return this.#marks.has(ref, this.#wanted);
  }

  /** The node that an object has been given, or `NONE`. */
  find(ref: number): number {
    const node = ref < 0 ? NONE : this.#byRef[ref >>> 1]! - 1;
    return this.refs[node] === ref ? node : NONE;
  }

  /** `NONE` for an object that the view leaves out, unless it is `needed`, and for V8's own business. */
  of(ref: number, isNeeded = false): number {
    const known = this.find(ref);
    const shape = known === NONE ? this.#reader.objects.shapeOf(ref) : undefined;
    if (!shape) return known;
    const { kind } = shape;
    if (kind === 'number') return this.number(this.#reader.objects.numberOf(ref));
    const isPrimitive = kind === 'string' || kind === 'symbol' || kind === 'oddball';
    const isWanted = isPrimitive || isNeeded || this.has(ref);
    const node = isWanted ? this.#add(ref, shape) : NONE;
    if (node !== NONE) this.#byRef[ref >>> 1] = this.refs.push(ref);
    return node;
  }

  /** The node of the value in a word of the copy. `NONE` where there is a hole. */
  valueAt(word: number): number {
    const { objects } = this.#reader;
    const smi = objects.smi(word, 0);
    if (smi !== undefined) return this.number(smi);
    const ref = objects.field(word, 0);
    if (objects.is(ref, 'ContextCell')) return this.#valueInCell(ref);
    const node = this.of(ref);
    const isHole =
      ref === NOTHING ? this.#reader.isReadOnly(word) : ['oddball', 'internal'].includes(objects.kindOf(ref)!);
    return node !== NONE ? node : isHole && !objects.is(ref, 'AccessorPair') ? NONE : this.unknown;
  }

  number(value: number): number {
    return this.#once(value, () =>
      this.make('number', 'smi number', [['internal', 'value', this.make('string', String(value))]]),
    );
  }

  /** The node of what a function's closures share. */
  shared(shared: Shared): number {
    const builtin = this.#builtins.get(shared.builtin ?? -1);
    if (builtin) return this.builtin(builtin);
    const { script } = shared;
    const ofScript = (): number =>
      this.make('code', script!.name, [['internal', 'name', this.make('string', script!.name)]]);
    return this.#once(shared, () =>
      this.make('code', shared.name, script && [['internal', 'script', this.#once(script, ofScript)]]),
    );
  }

  builtin(name: string): number {
    return this.#once(name, () => this.make('code', `(${name} builtin)`));
  }

  /** A node that stands for no object of the copy. */
  make(type: NodeType, name: string, edges?: readonly Edge[]): number {
    const node = this.builder.addNode(type, name);
    this.refs.push(NOTHING);
    if (edges) this.madeEdges.set(node, edges);
    return node;
  }

  #add(ref: number, shape: Shape): number {
    const { builder } = this;
    const { objects, functions } = this.#reader;
    const size = objects.shapes.wordsOf(ref, shape) * WORD_BYTES;
    switch (shape.kind) {
      case 'string':
        return builder.addNode('string', ref);
      case 'symbol':
        return builder.addNode('other', 'symbol');
      case 'oddball': {
        const name = objects.oddballOf(ref) ?? '';
        return /^(?:true|false|null|undefined)$/.test(name) ? builder.addNode('hidden', name) : NONE;
      }
      case 'object':
        return builder.addNode('object', this.#classNames.of(ref, shape), size);
      case 'function': {
        const shared = functions.sharedOf(ref);
        return builder.addNode('closure', shared?.name ?? 'native_bind', size, shared?.script?.placeOf(shared.start));
      }
      case 'context':
        return shape.type === objects.layout.learnt.types.nativeContext
          ? builder.addNode('hidden', 'system / NativeContext', size)
          : builder.addNode('object', 'system / Context', size);
      case 'list':
      case 'ephemerons':
        return builder.addNode('array', '', size);
      case 'record': {
        const name = RECORDS.find((each) => objects.is(ref, each));
        return isSound(this.#reader, ref) ? builder.addNode('hidden', `system / ${name}`, size) : NONE;
      }
      default:
        return NONE;
    }
  }

  /** Since V8 14, a variable may be in a cell: its value, the code that relies on it, its state, and a bare number. */
  #valueInCell(cell: number): number {
    const { objects } = this.#reader;
    const [INT32, FLOAT64] = [2, 3];
    const state = objects.int(cell, 3 * WORD_BYTES);
    if (state === INT32) return this.number(objects.int(cell, 4 * WORD_BYTES));
    if (state === FLOAT64) return this.number(objects.numberOf(cell + 3));
    return objects.is(objects.field(cell, 1), 'ContextCell') ? this.unknown : this.valueAt(cell + 1);
  }

  #once(key: unknown, make: () => number): number {
    let node = this.#made.get(key);
    if (node === undefined) this.#made.set(key, (node = make()));
    return node;
  }
}

function cut(text: string): string {
  return text.length === MAX_TEXT ? `${text}…` : text;
}
