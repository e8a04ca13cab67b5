import { inspect, types } from 'node:util';

const MAX_LENGTH = 100;
const MAX_STRING_LENGTH = 60;
const MAX_MEMBERS = 5;

/**
 * A short picture of a value, on one line. Runs no getter, proxy trap or custom inspect function.
 * `util.inspect` is used for primitives only, because it reads `Symbol.toStringTag` and an error's `stack`.
 */
export function preview(value: unknown): string {
  const text = isObject(value) ? withMembers(value) : brief(value);
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH - 1).replace(/[\uD800-\uDBFF]$/, '')}…` : text;
}

/** The name of an object's class, and nothing of its contents. Runs none of its code. */
export function classNameOf(object: object): string {
  if (types.isProxy(object)) return 'Proxy';
  if (typeof object === 'function') return 'Function';
  const tag = dataProperty(object, Symbol.toStringTag);
  const constructor = dataProperty(object, 'constructor');
  const name = typeof constructor === 'function' ? dataProperty(constructor, 'name') : undefined;
  if (typeof name === 'string' && name !== '' && name !== 'Object' && name !== 'Iterator') return name;
  return typeof tag === 'string' ? tag : 'Object';
}

/** An own or inherited property. Undefined where reading it would run a getter or a proxy trap. */
export function dataProperty(object: unknown, key: PropertyKey): unknown {
  for (let owner = object; isObject(owner) && !types.isProxy(owner); owner = Reflect.getPrototypeOf(owner)) {
    if (types.isModuleNamespaceObject(owner)) return undefined;
    const descriptor = Reflect.getOwnPropertyDescriptor(owner, key);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

/** The same for an own property whose key is a symbol with that description, as many of Node's are. */
export function symbolProperty(object: unknown, description: string): unknown {
  if (!isObject(object) || types.isProxy(object)) return undefined;
  const symbol = Object.getOwnPropertySymbols(object).find((key) => key.description === description);
  return symbol && dataProperty(object, symbol);
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

function withMembers(object: object): string {
  const isOpaque = types.isProxy(object) || types.isModuleNamespaceObject(object) || typeof object === 'function';
  const summary = isOpaque ? brief(object) : summaryOf(object);
  if (summary !== null) return summary;
  if (Array.isArray(object)) {
    const shown = Array.from({ length: Math.min(object.length, MAX_MEMBERS) }, (_, index) => memberOf(object, index));
    return `[${listed(shown, object.length)}]`;
  }
  const keys = Object.keys(object);
  const shown = keys
    .slice(0, MAX_MEMBERS)
    .map((key) => `${/^[\w$]+$/.test(key) ? key : brief(key)}: ${memberOf(object, key)}`);
  const name = classNameOf(object);
  if (keys.length === 0) return name === 'Object' ? '{}' : name;
  return `${name === 'Object' ? '' : `${name} `}{ ${listed(shown, keys.length)} }`;
}

function memberOf(object: object, key: PropertyKey): string {
  const descriptor = Reflect.getOwnPropertyDescriptor(object, key);
  return !descriptor || 'value' in descriptor ? brief(descriptor?.value) : '[Getter]';
}

function listed(shown: readonly string[], total: number): string {
  return [...shown, ...(total > shown.length ? [`… ${total - shown.length} more`] : [])].join(', ');
}

function brief(value: unknown): string {
  if (!isObject(value))
    return inspect(value, { maxStringLength: MAX_STRING_LENGTH, breakLength: Infinity, colors: false });
  if (types.isProxy(value)) return 'Proxy';
  if (Array.isArray(value)) return `Array(${value.length})`;
  if (typeof value !== 'function') return summaryOf(value) ?? classNameOf(value);
  const name = dataProperty(value, 'name');
  return typeof name === 'string' && name !== '' ? `[Function ${name}]` : '[Function]';
}

/** For the built-in objects whose contents are in no property. */
function summaryOf(object: object): string | null {
  const name = classNameOf(object);
  if (types.isMap(object)) return `${name}(${Reflect.get(Map.prototype, 'size', object)})`;
  if (types.isSet(object)) return `${name}(${Reflect.get(Set.prototype, 'size', object)})`;
  if (types.isDate(object)) return inspect(new Date(Date.prototype.getTime.call(object)), { colors: false });
  if (types.isRegExp(object)) return `/${Reflect.get(RegExp.prototype, 'source', object)}/`;
  if (types.isNativeError(object)) return `${name}(${brief(dataProperty(object, 'message'))})`;
  if (!types.isTypedArray(object)) return null;
  return `${name}(${String(Reflect.get(Reflect.getPrototypeOf(Uint8Array.prototype) as object, 'length', object))})`;
}
