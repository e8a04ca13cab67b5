import { NOTHING, type Objects } from './objects.js';
import type { Shape } from './shapes.js';

/** A property, a variable or an element: its key, and the word of the copy that has its value. */
export type Visit<Key> = (key: Key, word: number) => void;

interface Descriptor {
  readonly key: string;
  /** The word is counted from the start of the object, of its store of properties, or of the copy. */
  readonly place: 'object' | 'store' | 'copy';
  readonly word: number;
}

const [STORE, ELEMENTS, ARRAY_LENGTH] = [1, 2, 3];
const LIST_HEADER = 2;
/** A hash table has three counts after its header. Each kind of table adds some words of its own. */
const TABLE_HEADER = LIST_HEADER + 3;
/** The details of a dictionary's entry have the order of insertion above this bit. */
const ORDER_SHIFT = 8;
const [CELL_NAME, CELL_DETAILS, CELL_VALUE] = [1, 2, 3];
/** The kinds of elements that are references, from packed to frozen, and those that are only numbers. */
const [FIRST_OBJECT_KIND, FIRST_DOUBLE_KIND, LAST_DOUBLE_KIND, LAST_OBJECT_KIND] = [2, 4, 5, 11];

/** The own properties and elements of a copy's objects. Keys are written as in a heap snapshot. */
export class Properties {
  readonly #objects: Objects;
  readonly #descriptors = new Map<Shape, readonly Descriptor[] | null>();
  readonly #keys = new Map<number, string | undefined>();
  readonly #prototype: number;
  readonly #getter: number;

  constructor(objects: Objects) {
    this.#objects = objects;
    this.#prototype = objects.layout.word('Map__prototype');
    this.#getter = objects.layout.type('AccessorPair');
  }

  prototypeOf(ref: number): number {
    const prototype = this.#objects.field(this.#objects.shapeOf(ref)?.map ?? NOTHING, this.#prototype);
    return this.#objects.kindOf(prototype) === 'oddball' ? NOTHING : prototype;
  }

  /** The word that has an own property's value, or `NOTHING`. */
  wordOf(ref: number, key: string): number {
    let found = NOTHING;
    this.eachOf(ref, (each, word) => each === key && (found = word));
    return found;
  }

  /** The object at the end of a path of own properties. */
  get(ref: number, ...keys: string[]): number {
    return keys.reduce((owner, key) => this.#objects.field(this.wordOf(owner, key), 0), ref);
  }

  /** An accessor comes with its functions, as `get x` and `set x`. */
  eachOf(ref: number, visit: Visit<string>): void {
    const objects = this.#objects;
    const shape = objects.shapeOf(ref);
    if (!shape || (shape.kind !== 'object' && shape.kind !== 'function')) return;
    const visitEither: Visit<string> = (key, word) => {
      const value = objects.field(word, 0);
      visit(key, word);
      if (objects.shapeOf(value)?.type !== this.#getter) return;
      if (objects.kindOf(objects.field(value, 1)) === 'function') visit(`get ${key}`, value + 1);
      if (objects.kindOf(objects.field(value, 2)) === 'function') visit(`set ${key}`, value + 2);
    };
    const store = objects.field(ref, STORE);
    const descriptors = this.#descriptorsOf(shape);
    if (!descriptors) return this.#eachEntry(store, objects.is(ref, 'JSGlobalObject'), visitEither);
    const [own, stored] = [objects.shapes.wordsOf(ref, shape), objects.wordsOf(store)];
    for (const { key, place, word } of descriptors) {
      if (place === 'copy') visitEither(key, word);
      else if (word < (place === 'object' ? own : stored)) visit(key, (place === 'object' ? ref : store) + word);
    }
  }

  /** Returns how many elements it has that are not visited, since they are all numbers. */
  eachElementOf(ref: number, visit: Visit<number>): number {
    const objects = this.#objects;
    const { layout } = objects;
    const kind = (objects.int(objects.shapeOf(ref)?.map ?? NOTHING, 12) >>> 26) & 0x3f;
    const store = objects.field(ref, ELEMENTS);
    const capacity = Math.max(0, objects.wordsOf(store) - LIST_HEADER);
    const length = objects.is(ref, 'JSArray') ? objects.smi(ref, ARRAY_LENGTH) : undefined;
    if (kind < FIRST_OBJECT_KIND || (kind >= FIRST_DOUBLE_KIND && kind <= LAST_DOUBLE_KIND))
      return Math.min(length ?? 0, Math.max(0, objects.copy.endOf(store) - store) || 0);
    if (kind === layout.constant('elements_dictionary_elements')) {
      const first = TABLE_HEADER + layout.constant('numberdictionaryshape_prefix_size');
      for (let word = store + first; word + 2 < store + LIST_HEADER + capacity; word += 3) {
        const index = objects.smi(word, 0);
        if (index !== undefined && index >= 0) visit(index, word + 1);
      }
    } else if (kind <= LAST_OBJECT_KIND) {
      const count = Math.min(length ?? capacity, capacity);
      for (let index = 0; index < count; index++) visit(index, store + LIST_HEADER + index);
    }
    return 0;
  }

  /** A private name is a symbol too, which a snapshot writes as the program does. */
  keyOf(name: number): string | undefined {
    const objects = this.#objects;
    if (!this.#keys.has(name)) {
      const description = objects.kindOf(name) === 'symbol' ? (objects.textOf(objects.field(name, 2)) ?? '') : null;
      const symbol = description?.startsWith('#') ? description : `<symbol${description && ` ${description}`}>`;
      this.#keys.set(name, description === null ? objects.textOf(name) : symbol);
    }
    return this.#keys.get(name);
  }

  /** The global object's dictionary has one cell for each property, and any other has three words. */
  #eachEntry(table: number, isGlobal: boolean, visit: Visit<string>): void {
    const objects = this.#objects;
    const [first, width] = [
      TABLE_HEADER + objects.layout.constant('namedictionaryshape_prefix_size'),
      isGlobal ? 1 : 3,
    ];
    const entries: [order: number, key: string, word: number][] = [];
    const end = table + objects.wordsOf(table);
    for (let word = table + first - Number(isGlobal); word + width <= end; word += width) {
      const cell = isGlobal ? objects.field(word, 0) : NOTHING;
      if (isGlobal && !objects.is(cell, 'PropertyCell')) continue;
      const [name, details, value] = isGlobal
        ? [cell + CELL_NAME, cell + CELL_DETAILS, cell + CELL_VALUE]
        : [word, word + 2, word + 1];
      const key = this.keyOf(objects.field(name, 0));
      if (key !== undefined) entries.push([(objects.smi(details, 0) ?? 0) >> ORDER_SHIFT, key, value]);
    }
    for (const [, key, word] of entries.sort(([a], [b]) => a - b)) visit(key, word);
  }

  /** Null for objects that keep their properties in a dictionary. */
  #descriptorsOf(shape: Shape): readonly Descriptor[] | null {
    let descriptors = this.#descriptors.get(shape);
    if (descriptors === undefined) this.#descriptors.set(shape, (descriptors = this.#readDescriptors(shape)));
    return descriptors;
  }

  #readDescriptors({ map, words }: Shape): Descriptor[] | null {
    const objects = this.#objects;
    const { layout } = objects;
    const bitsOf = (value: number, name: string): number =>
      (value & layout.constant(`${name}_mask`)) >>> layout.constant(`${name}_shift`);
    const bits = objects.int(map, layout.constant('class_Map__bit_field3'));
    if ((bits >>> layout.constant('bit_field3_is_dictionary_map_shift')) & 1) return null;
    const list = objects.field(map, layout.word('Map__instance_descriptors'));
    const firstInObject = (objects.int(map, 8) >>> 8) & 0xff;
    return Array.from({ length: bitsOf(bits, 'bit_field3_number_of_own_descriptors') }).flatMap(
      (_, index): Descriptor | [] => {
        const entry = layout.word('DescriptorArray__header_size') + 3 * index;
        const [key, details] = [this.keyOf(objects.field(list, entry)), objects.smi(list, entry + 1)];
        if (key === undefined || details === undefined) return [];
        if (bitsOf(details, 'prop_location') !== 0) return { key, place: 'copy', word: list + entry + 2 };
        const word = firstInObject + bitsOf(details, 'prop_index');
        return word < words
          ? { key, place: 'object', word }
          : { key, place: 'store', word: LIST_HEADER + word - words };
      },
    );
  }
}
