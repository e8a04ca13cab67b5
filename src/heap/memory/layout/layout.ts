import { WORD_BYTES } from '../process/bytes.js';
import { unknownLayout } from '../unreadable.js';
import type { Constants } from './constants.js';
import type { Learnt } from './learnt.js';
import { LAYOUTS } from './table.js';

/** How one version of V8 lays out its heap: what it exports, and what was learnt by watching it. */
export class Layout {
  readonly learnt: Learnt;
  /** These are counted in words. */
  readonly generator: Learnt['generator'];
  readonly promise: Learnt['promise'];
  readonly reaction: Learnt['reaction'];
  readonly script: Learnt['script'];
  /** The words of a `WeakCell` that keep nothing alive. */
  readonly weakWords: readonly number[];
  readonly #values: Constants['values'];
  readonly #types: ReadonlyMap<string, number>;
  readonly #words: ReadonlyMap<string, number>;

  /** Throws an `UnreadableError` for a V8 that is not in the table. Nothing is guessed from a version that is near. */
  constructor({ version, values }: Constants) {
    const learnt = LAYOUTS[version];
    if (!learnt) throw unknownLayout(`V8 ${version}`);
    if (values.get('TaggedSize') !== WORD_BYTES) throw unknownLayout('compressed pointers');
    this.learnt = learnt;
    this.#values = values;
    const group = (prefix: string, unit: number): Map<string, number> =>
      new Map(
        [...values].flatMap(([name, value]) =>
          name.startsWith(prefix) ? [[name.slice(prefix.length), value / unit]] : [],
        ),
      );
    this.#types = group('type_', 1);
    this.#words = group('class_', WORD_BYTES);
    const { generator, promise, reaction, weakCell, script } = learnt;
    this.generator = inWords(generator);
    this.promise = inWords(promise);
    this.reaction = inWords(reaction);
    this.script = inWords(script);
    this.weakWords = Object.values(inWords(weakCell));
  }

  /** A constant that V8 exports, such as `TaggedSize`. */
  constant(name: string): number {
    const value = this.#values.get(name);
    if (value === undefined) throw unknownLayout(`no symbol v8dbg_${name}`);
    return value;
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  /** The number of a type of object, or -1 where this version has no such type. */
  type(name: string): number {
    return this.#types.get(name) ?? -1;
  }

  /** Which word of an object a field such as `JSFunction__shared` is. */
  word(field: string): number {
    return this.#words.get(field) ?? this.constant(`class_${field}`);
  }
}

function inWords<Key extends string>(offsets: Readonly<Record<Key, number>>): Record<Key, number> {
  const entries = Object.entries<number>(offsets).map(([key, bytes]) => [key, bytes / WORD_BYTES]);
  return Object.fromEntries(entries) as Record<Key, number>;
}
