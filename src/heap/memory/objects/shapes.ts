import type { Copy } from '../copy/copy.js';
import type { Layout } from '../layout/layout.js';

/** What the reader does with the objects of one type. */
export type Kind =
  | 'string'
  | 'symbol'
  | 'number'
  | 'oddball'
  /** Any of the program's objects that is no function. */
  | 'object'
  | 'function'
  | 'context'
  /** One of V8's arrays or hash tables. */
  | 'list'
  /** The table of a WeakMap. */
  | 'ephemerons'
  /** Holds values for another object, as a part of it. */
  | 'store'
  /** A structure that has a part in waits, such as a reaction or a module. */
  | 'record'
  /** Any other structure of V8's. */
  | 'internal';

/** What a map, which is the first word of every object, says of the objects that have it. */
export interface Shape {
  readonly map: number;
  readonly type: number;
  readonly kind: Kind;
  /** For an object of fixed size: how many of its words can hold references. */
  readonly words: number;
  /** For one with a length: the words that come before those that it counts, and how many each of those takes. */
  readonly header: number;
  readonly stride: number;
  readonly lengthMask: number;
  /** Unset when some of its words hold bytes, which may look like references. */
  readonly isTagged: boolean;
  /** Whether it is, or is a part of, code or work that may go on. */
  readonly isActive: boolean;
}

export const RECORDS = [
  'PromiseReaction',
  'PromiseCapability',
  'PromiseFulfillReactionJobTask',
  'PromiseRejectReactionJobTask',
  'PromiseResolveThenableJobTask',
  'CallableTask',
  'AsyncGeneratorRequest',
  'SourceTextModule',
  'SyntheticModule',
  'Cell',
  'WeakCell',
];
const STORES = ['PropertyArray', 'PropertyCell', 'ContextCell'];
const GENERATORS = ['JSAsyncFunctionObject', 'JSAsyncGeneratorObject'];
const WHOLLY_TAGGED = ['JSObject', 'JSArray', 'JSPromise', 'JSMap', 'JSSet', 'JSBoundFunction', ...GENERATORS];
/** The lists that lie outside the range of `FixedArray`, with the words before their members. */
const OTHER_LISTS = { ArrayList: 3, ScriptContextTable: 4, SloppyArgumentsElements: 4, EmbedderDataArray: 2 };
/** The types of class constructors and of built-in constructors follow that of plain functions. */
const FUNCTION_TYPES = 17;
const CALLABLE_BIT = 1 << 17;
const CACHE_SIZE = 2 ** 12;

/** The shapes of a copy's objects. It is the judge of whether a word is the start of an object at all. */
export class Shapes {
  readonly #copy: Copy;
  readonly #layout: Layout;
  readonly #byMap = new Map<number, Shape | undefined>();
  /** The latest for each hash of a map's address, since this is asked for every object. */
  readonly #addresses = new Int32Array(2 * CACHE_SIZE);
  readonly #latest = Array.from<Shape | undefined>({ length: CACHE_SIZE });

  constructor(copy: Copy, layout: Layout) {
    this.#copy = copy;
    this.#layout = layout;
  }

  /** Undefined where there is no object, or none that stayed there while the copy was made. */
  of(ref: number): Shape | undefined {
    if (ref < 0) return undefined;
    const copy = this.#copy;
    const [low, high] = [copy.halves[2 * ref]!, copy.halves[2 * ref + 1]!];
    if ((low & 7) !== 1 || copy.hasChanged(ref)) return undefined;
    const slot = (low >>> 3) & (CACHE_SIZE - 1);
    if (this.#addresses[2 * slot] !== low || this.#addresses[2 * slot + 1] !== high) {
      this.#addresses[2 * slot] = low;
      this.#addresses[2 * slot + 1] = high;
      this.#latest[slot] = this.describedBy(copy.find(low, high));
    }
    return this.#latest[slot];
  }

  /** Undefined for what is no map. */
  describedBy(map: number): Shape | undefined {
    if (!this.#byMap.has(map)) {
      const meta = map < 0 ? map : this.#copy.follow(map);
      const isMap = this.#describesMaps(meta) && this.#describesMaps(this.#copy.follow(meta));
      if (!isMap) return undefined;
      this.#byMap.set(map, this.#describe(map));
    }
    return this.#byMap.get(map);
  }

  /** How many of the object's words can hold references. Zero when its length can't be true. */
  wordsOf(ref: number, { words, header, stride, lengthMask }: Shape): number {
    const count = stride === 0 ? words : header + stride * this.#lengthOf(ref, stride, lengthMask);
    return count >= 0 && ref + count <= this.#copy.endOf(ref) ? count : 0;
  }

  /** A list of descriptors, the one with a stride, has its length in 16 bits. The others have a small integer. */
  #lengthOf(ref: number, stride: number, mask: number): number {
    return this.#copy.halves[2 * ref + (stride === 1 ? 3 : 2)]! & mask;
  }

  #describesMaps(map: number): boolean {
    return map >= 0 && (this.#copy.halves[2 * map + 3]! & 0xffff) === this.#layout.type('Map');
  }

  #describe(map: number): Shape {
    const layout = this.#layout;
    const [sizes = 0, bits = 0] = this.#copy.halves.subarray(2 * map + 2);
    const type = bits & 0xffff;
    const isAny = (names: readonly string[]): boolean => names.some((name) => layout.type(name) === type);
    const kind = this.#kindOf(type, (bits & CALLABLE_BIT) !== 0, isAny);
    const isLeaf = ['string', 'symbol', 'number', 'oddball', 'ephemerons'].includes(kind);
    const isGenerator = type === layout.learnt.types.generator;
    const isPart = kind === 'context' || (kind === 'record' && !isAny(['Cell', 'WeakCell']));
    const isNative =
      type >= layout.constant('SpecialAPIObjectType') &&
      type < layout.type('JSDataView') &&
      !isAny(['JSObject', 'JSPrimitiveWrapper']);
    return {
      map,
      type,
      kind,
      words: isLeaf ? 0 : sizes & 0xff,
      ...this.#lengthRule(kind, type),
      isTagged:
        kind === 'list'
          ? !isAny(['EmbedderDataArray'])
          : isPart || isGenerator || isAny([...WHOLLY_TAGGED, 'PropertyArray']),
      isActive: kind === 'function' || isPart || isGenerator || isNative || isAny(['JSPromise', ...GENERATORS]),
    };
  }

  #kindOf(type: number, isCallable: boolean, isAny: (names: readonly string[]) => boolean): Kind {
    const layout = this.#layout;
    if (type < layout.constant('FirstNonstringType')) return 'string';
    if (type >= layout.type('JSProxy')) {
      const isFunction = type >= layout.type('JSBoundFunction') && type < layout.type('JSFunction') + FUNCTION_TYPES;
      return isFunction && isCallable ? 'function' : 'object';
    }
    if (type >= layout.constant('FirstContextType') && type <= layout.constant('LastContextType')) return 'context';
    if (type === layout.learnt.types.ephemerons) return 'ephemerons';
    const isList = type >= layout.type('FixedArray') && type < layout.type('ByteArray');
    if (isList || isAny(Object.keys(OTHER_LISTS))) return 'list';
    if (isAny(['Symbol', 'HeapNumber', 'Oddball']))
      return isAny(['Symbol']) ? 'symbol' : isAny(['Oddball']) ? 'oddball' : 'number';
    return isAny(STORES) ? 'store' : isAny(RECORDS) ? 'record' : 'internal';
  }

  #lengthRule(kind: Kind, type: number): Pick<Shape, 'header' | 'stride' | 'lengthMask'> {
    const layout = this.#layout;
    if (type === layout.type('PropertyArray')) return { header: 2, stride: 1, lengthMask: 0x3ff };
    if (type === layout.type('DescriptorArray'))
      return { header: layout.word('DescriptorArray__header_size'), stride: 3, lengthMask: 0xffff };
    const [, header = 2] = Object.entries(OTHER_LISTS).find(([name]) => layout.type(name) === type) ?? [];
    return { header, stride: Number(['list', 'context', 'ephemerons'].includes(kind)), lengthMask: -1 };
  }
}
