import { dataProperty, isObject, symbolProperty } from '../../engine/preview.js';
import { ABSENT, PartialValue, present, UNKNOWN } from '../../model/partial-value.js';
import type { Member, Reading, Value } from '../../model/value.js';
import { NONE, type Heap } from '../heap.js';
import { Mentions } from '../holders/mentions.js';
import { unbound } from '../shapes.js';
import { authorOfFunction, authorOfNode, classOf } from './authors.js';
import { contentsOf, fieldsOf, isReference, primitiveOf, type Contents } from './contents.js';
import { Names } from './names.js';
import { slotOf } from './slots.js';

const MAX_OUTER = 40;

/** The views of a snapshot's objects. */
export class HeapValues {
  readonly heap: Heap;
  /** Whether the snapshot was asked for numbers. Without them, a field that has a small integer is not in it at all. */
  readonly hasNumbers: boolean;
  /** When the heap is this thread's: the live objects that are known, by node. They have what a snapshot lacks. */
  readonly twins: Map<number, object>;
  readonly mentions: Mentions;
  readonly #values = new Map<number, HeapValue>();
  #names: Names | undefined;

  constructor(heap: Heap, twins: ReadonlyMap<number, object> = new Map()) {
    this.heap = heap;
    this.mentions = new Mentions(heap);
    this.hasNumbers = heap.nodesNamed('smi number').some((node) => heap.type(node) === 'number');
    this.twins = new Map(twins);
  }

  get names(): Names {
    return (this.#names ??= new Names(this.heap));
  }

  of(node: number): Value {
    if (!this.#values.has(node)) this.#values.set(node, new HeapValue(node, this));
    return this.#values.get(node)!;
  }

  /** The node behind one of these views. */
  nodeOf(value: Value | undefined): number {
    return value ? HeapValue.nodeOf(value) : NONE;
  }

  readingOf(node: number): Reading {
    return isReference(this.heap, node) ? present(this.of(node)) : primitiveOf(this.heap, node);
  }
}

class HeapValue extends PartialValue implements Value {
  readonly #node: number;
  readonly #values: HeapValues;
  readonly #heap: Heap;
  #fields: Map<string, number> | undefined;
  #contents: Contents | null | undefined;

  constructor(node: number, values: HeapValues) {
    super();
    this.#node = node;
    this.#values = values;
    this.#heap = values.heap;
  }

  static nodeOf(value: Value): number {
    return #node in value ? value.#node : NONE;
  }

  get type(): Value['type'] {
    if (this.#heap.isContext(this.#node)) return 'scope';
    return this.#heap.type(this.#node) === 'closure' ? 'function' : 'object';
  }

  get className(): string {
    if (this.type !== 'object') return this.type === 'function' ? 'Function' : 'Object';
    const maker = classOf(this.#heap, this.#node);
    // V8 names an object after `constructor`, and in newer versions a plain one after its keys.
    const name = authorOfFunction(this.#heap, maker)?.package === 'node' ? '' : this.#heap.name(maker);
    return /^[$\w]+/.exec((name !== 'Object' && name) || this.#heap.name(this.#node))?.[0] ?? 'Object';
  }

  get functionName(): string | undefined {
    return this.type === 'function' ? this.#heap.name(unbound(this.#heap, this.#node)) : undefined;
  }

  override mayUse(variable: string): boolean {
    const isMentioned = this.#values.mentions.has(this.#node, variable.split('.').at(-1)!);
    return super.mayUse(variable) && (isMentioned ?? true);
  }

  get package(): string | null | undefined {
    return authorOfNode(this.#heap, this.#node)?.package;
  }

  get version(): string | undefined {
    return authorOfNode(this.#heap, this.#node)?.version;
  }

  get name(): string | undefined {
    return this.#values.names.nameOf(this.#node);
  }

  get size(): number | undefined {
    const contents = this.#collection();
    return contents?.isWhole ? contents.members.length : undefined;
  }

  members(): Member[] {
    const readings = this.#collection()?.members.map((member) => this.#values.readingOf(member)) ?? [];
    return readings.flatMap((reading) => (reading.state === 'present' ? [reading.value] : []));
  }

  get(key: string): Value | undefined {
    const { keys = [], members = [] } = this.#collection() ?? {};
    const member =
      members[keys.findIndex((each) => this.#heap.type(each) === 'string' && this.#heap.name(each) === key)];
    return member !== undefined && isReference(this.#heap, member) ? this.#values.of(member) : undefined;
  }

  keys(): string[] {
    return [...this.#own().keys()].filter((key) => !/^[gs]et /.test(key));
  }

  protected field(key: string): Reading {
    if (key.startsWith('[[')) return this.#slot(key);
    const node = this.#find(key);
    const reading = node === undefined ? this.#missing(key) : this.#values.readingOf(node);
    const twin = this.#values.twins.get(this.#node);
    if (!twin || reading.state === 'absent' || /^(?:#|get )/.test(key)) return reading;
    const live = key.startsWith('@') ? symbolProperty(twin, key.slice(1)) : dataProperty(twin, key);
    if (node !== undefined && isObject(live)) this.#values.twins.set(node, live);
    return typeof live === 'string' || typeof live === 'number' ? present(live) : reading;
  }

  #slot(key: string): Reading {
    if (key !== '[[Scope]]') return slotOf(this.#heap, this.#node, key, (node) => this.#values.readingOf(node));
    const node = this.type === 'object' ? NONE : outerOf(this.#heap, this.#node);
    return node === NONE ? ABSENT : this.#values.readingOf(node);
  }

  /** Its own field, an inherited one, or a variable of a scope around it. */
  #find(key: string): number | undefined {
    let node = this.#node;
    for (let depth = 0; node !== NONE && depth < MAX_OUTER; depth++, node = outerOf(this.#heap, node)) {
      const found = (this.#values.of(node) as HeapValue).#own().get(key);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  #missing(key: string): Reading {
    if (key === 'length' && this.className === 'Array') return this.size === undefined ? UNKNOWN : present(this.size);
    if (key === 'name' && this.type === 'function') return present(this.functionName!);
    return this.#values.hasNumbers ? ABSENT : UNKNOWN;
  }

  #own(): Map<string, number> {
    return (this.#fields ??= fieldsOf(this.#heap, this.#node));
  }

  #collection(): Contents | null {
    if (this.#contents === undefined) this.#contents = contentsOf(this.#heap, this.#node) ?? null;
    return this.#contents;
  }
}

/** An object's prototype, or the scope around a function or a scope. */
function outerOf(heap: Heap, node: number): number {
  const isScope = heap.isContext(node);
  if (!isScope && heap.type(node) === 'object') return heap.follow(node, '__proto__', 'property');
  const scope = heap.follow(node, isScope ? 'previous' : 'context');
  return heap.isContext(scope) ? scope : NONE;
}
