import { types } from 'node:util';
import { placeOfFunction } from '../engine/function-code.js';
import { isGenerator, readGenerator } from '../engine/generator.js';
import { privateFieldsOf, scopesAround } from '../engine/internal-slots.js';
import { classNameOf, dataProperty, isObject } from '../engine/preview.js';
import { orElse } from '../model/or-else.js';
import { ABSENT, isValue, isView, PartialValue, present, UNKNOWN } from '../model/partial-value.js';
import type { Member, Reading, Value } from '../model/value.js';
import { Variables } from '../model/variables.js';
import { authorAt, type Author } from '../source/authors.js';

/** The views of this thread's own objects, for one extraction. */
export class LiveValues {
  readonly #values = new Map<object, Value>();
  readonly #symbols = new Map<string, symbol>();
  readonly #authors = new Map<object, Author | undefined>();

  of(object: object): Value {
    if (!this.#values.has(object)) this.#values.set(object, new LiveValue(object, this));
    return this.#values.get(object)!;
  }

  /** The object behind one of these views. */
  objectOf(value: Value): object | undefined {
    return LiveValue.objectOf(value);
  }

  /** The object behind an item that is one of these views, or else the item. */
  behind(item: unknown): unknown {
    return (isView(item) && this.objectOf(item)) || item;
  }

  readingOf(value: unknown): Reading {
    if (value === undefined) return ABSENT;
    if (isObject(value)) return present(this.of(value));
    return typeof value === 'symbol' || typeof value === 'bigint' ? UNKNOWN : present(value as Member);
  }

  /** An object's own symbol for a key such as `@kHandle`. As a rule it is the one that the last object had. */
  symbolOn(object: object, key: string): symbol | undefined {
    const last = this.#symbols.get(key);
    if (last && Object.hasOwn(object, last)) return last;
    const wanted = key.slice(1);
    const found = Object.getOwnPropertySymbols(object).find(({ description }) => description === wanted);
    if (found) this.#symbols.set(key, found);
    return found;
  }

  authorOf(fn: object): Author | undefined {
    if (!this.#authors.has(fn)) this.#authors.set(fn, authorAt(orElse(() => placeOfFunction(fn), undefined)));
    return this.#authors.get(fn);
  }
}

/** Private fields and a closure's variables come from the inspector, and are unknown where that is denied. */
class LiveValue extends PartialValue implements Value {
  readonly name = undefined;
  readonly #object: object;
  readonly #values: LiveValues;
  readonly #fields = new Map<string, Reading>();
  #privateFields: ReadonlyMap<string, unknown> | null | undefined;
  #scopes: readonly object[] | null | undefined;

  constructor(object: object, values: LiveValues) {
    super();
    this.#object = object;
    this.#values = values;
  }

  static objectOf(value: Value): object | undefined {
    return #object in value ? value.#object : undefined;
  }

  get type(): Value['type'] {
    return typeof this.#object === 'function' ? 'function' : 'object';
  }

  get className(): string {
    return classNameOf(this.#object);
  }

  get functionName(): string | undefined {
    return this.type === 'function' ? this.string('name') : undefined;
  }

  override get isResolver(): boolean {
    return this.#text() === 'function () { [native code] }' && this.functionName === '';
  }

  override mayUse(variable: string): boolean {
    return new RegExp(`(?<![\\w$])${variable.replace(/[^\w]/g, '\\$&')}(?![\\w$])`).test(this.#text());
  }

  get package(): string | null | undefined {
    return this.#author()?.package;
  }

  get version(): string | undefined {
    return this.#author()?.version;
  }

  get size(): number | undefined {
    const object = this.#object;
    if (types.isMap(object)) return Reflect.get(Map.prototype, 'size', object);
    if (types.isSet(object)) return Reflect.get(Set.prototype, 'size', object);
    return !types.isProxy(object) && Array.isArray(object) ? object.length : undefined;
  }

  members(): Member[] {
    return this.#contents().flatMap((member) => {
      const reading = this.#values.readingOf(member);
      return reading.state === 'present' ? [reading.value] : [];
    });
  }

  get(key: string): Value | undefined {
    const member: unknown = types.isMap(this.#object) ? Map.prototype.get.call(this.#object, key) : undefined;
    return isObject(member) ? this.#values.of(member) : undefined;
  }

  keys(): string[] {
    if (this.#isOpaque(this.#object)) return [];
    const own = Reflect.ownKeys(this.#object).map((key) => (typeof key === 'symbol' ? `@${key.description}` : key));
    // Only a class can have private fields, and asking costs a call of the inspector.
    const isPlain = /^(?:Function|Object|Array|Map|Set)$/.test(this.className);
    return isPlain ? own : [...own, ...(this.#private()?.keys() ?? [])];
  }

  /** The program does not run during an extraction, so each field is read once. */
  protected field(key: string): Reading {
    let reading = this.#fields.get(key);
    if (!reading) this.#fields.set(key, (reading = this.#lookUp(key)));
    return reading;
  }

  #lookUp(key: string): Reading {
    if (key === '[[Variables]]' && isGenerator(this.#object)) return orElse(() => present(this.#variables()), UNKNOWN);
    if (key.startsWith('[[')) return UNKNOWN;
    if (key.startsWith('#')) return this.#private() ? this.#values.readingOf(this.#private()!.get(key)) : UNKNOWN;
    const getter = key.startsWith('get ') ? key.slice('get '.length) : undefined;
    for (let owner: object | null = this.#object; owner; owner = Reflect.getPrototypeOf(owner)) {
      if (this.#isOpaque(owner)) return UNKNOWN;
      const own = key.startsWith('@') ? this.#values.symbolOn(owner, key) : (getter ?? key);
      const found: { value?: unknown; get?: unknown } | undefined =
        own === undefined ? undefined : Reflect.getOwnPropertyDescriptor(owner, own);
      if (found && getter) return this.#values.readingOf(found.get);
      if (found) return 'value' in found ? this.#values.readingOf(found.value) : UNKNOWN;
    }
    return this.type === 'function' && /^[$\w]+$/.test(key) ? this.#variable(key) : ABSENT;
  }

  #variables(): Variables {
    const { variables, receiver, generatorFunction } = readGenerator(this.#object);
    const own = new Map([...variables, ['this', receiver]]);
    const values = this.#values;
    return new Variables({
      read: (name) =>
        own.has(name) ? values.readingOf(own.get(name)) : (values.of(generatorFunction) as LiveValue).#variable(name),
      names: () => [...variables.keys()],
      held: () => Array.from(variables.values(), (value) => values.readingOf(value)),
    });
  }

  #text(): string {
    return typeof this.#object === 'function' ? Function.prototype.toString.call(this.#object) : '';
  }

  #variable(name: string): Reading {
    if (this.#scopes === undefined) this.#scopes = orElse(() => scopesAround(this.#object), null);
    if (!this.#scopes) return UNKNOWN;
    // A variable that is not yet initialised throws.
    const scope = this.#scopes.find((each) => orElse(() => Object.hasOwn(each, name), false));
    return scope ? orElse(() => this.#values.readingOf(dataProperty(scope, name)), UNKNOWN) : ABSENT;
  }

  #private(): ReadonlyMap<string, unknown> | null {
    if (this.#privateFields === undefined) this.#privateFields = orElse(() => privateFieldsOf(this.#object), null);
    return this.#privateFields;
  }

  #contents(): unknown[] {
    const object = this.#object;
    if (types.isMap(object)) return [...Map.prototype.values.call(object)] as unknown[];
    if (types.isSet(object)) return [...Set.prototype.values.call(object)] as unknown[];
    return this.size === undefined
      ? []
      : Object.keys(object).flatMap((key) => (/^\d+$/.test(key) ? [dataProperty(object, key)] : []));
  }

  #author(): Author | undefined {
    const maker = this.type === 'function' ? this : this.object('constructor');
    const fn = isValue(maker) && maker.type === 'function' ? LiveValue.objectOf(maker) : undefined;
    return fn && this.#values.authorOf(fn);
  }

  #isOpaque(object: object): boolean {
    return types.isProxy(object) || types.isModuleNamespaceObject(object);
  }
}
