import type { Functions } from './functions.js';
import { NOTHING, type Objects } from './objects.js';
import type { Properties } from './properties.js';
import type { Shape } from './shapes.js';

const TAG = '<symbol Symbol.toStringTag>';
/** In a map's flags: whether its objects were made by `new` on their own class, and not for a subclass. */
const IS_BASE_BIT = 1 << 24;
const MAX_STEPS = 1000;

/** What a heap snapshot calls each object: after its constructor, or the nearest `Symbol.toStringTag`. */
export class ClassNames {
  readonly #objects: Objects;
  readonly #properties: Properties;
  readonly #functions: Functions;
  readonly #names = new Map<Shape, string>();

  constructor(objects: Objects, properties: Properties, functions: Functions) {
    this.#objects = objects;
    this.#properties = properties;
    this.#functions = functions;
  }

  of(ref: number, shape: Shape): string {
    let name = this.#names.get(shape);
    if (name === undefined) this.#names.set(shape, (name = this.#find(ref, shape)));
    return name;
  }

  #find(ref: number, { map }: Shape): string {
    const [objects, properties] = [this.#objects, this.#properties];
    if (objects.is(ref, 'JSGlobalObject') || objects.is(ref, 'JSGlobalProxy')) return 'global';
    if (objects.is(ref, 'JSProxy')) return 'system / JSProxy';
    const made = objects.int(map, 12) & IS_BASE_BIT ? this.#nameOf(this.#constructorOf(map)) : undefined;
    if (made) return made;
    // A tag of its own is left out: objects that keep their properties in dictionaries share one map.
    let owner = properties.prototypeOf(ref);
    for (let steps = 0; owner !== NOTHING && steps < MAX_STEPS; steps++, owner = properties.prototypeOf(owner)) {
      const name = objects.textOf(properties.get(owner, TAG)) ?? this.#nameOf(properties.get(owner, 'constructor'));
      if (name) return name;
    }
    return objects.is(ref, 'JSArray') ? 'Array' : 'Object';
  }

  /** A map that came about by adding a property points back to the one before, and only the first to the constructor. */
  #constructorOf(map: number): number {
    const objects = this.#objects;
    const word = objects.layout.word('Map__constructor_or_back_pointer');
    let found = map;
    for (let steps = 0; objects.is(found, 'Map') && steps < MAX_STEPS; steps++) found = objects.field(found, word);
    return found;
  }

  #nameOf(constructor: number): string | undefined {
    const shared = this.#functions.sharedOf(constructor);
    const name = shared?.name || shared?.inferredName;
    return name === 'Object' ? undefined : name;
  }
}
