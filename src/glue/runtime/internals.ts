import { types } from 'node:util';
import { dataProperty, isObject, symbolProperty } from '../../engine/preview.js';

/**
 * Follows a path of properties through Node's own objects, and runs no getter. `@name` stands for a symbol with that
 * description. None of this is documented, so whatever is missing is undefined.
 */
export function read(object: unknown, ...path: readonly string[]): unknown {
  return path.reduce(
    (value, key) => (key.startsWith('@') ? symbolProperty(value, key.slice(1)) : byName(value, key)),
    object,
  );
}

export function readObject(object: unknown, ...path: readonly string[]): object | undefined {
  const value = read(object, ...path);
  return isObject(value) ? value : undefined;
}

export function readString(object: unknown, ...path: readonly string[]): string | undefined {
  const value = read(object, ...path);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function readNumber(object: unknown, ...path: readonly string[]): number | undefined {
  const value = read(object, ...path);
  return typeof value === 'number' ? value : undefined;
}

/** A bit of the state of one of Node's streams, such as `ended`. Node has an accessor of its own for each. */
export function streamFlag(stream: unknown, side: '_readableState' | '_writableState', flag: string): boolean {
  const state = readObject(stream, side);
  return state !== undefined && Reflect.get(state, flag) === true;
}

/** The socket, server or child process that a native handle belongs to. */
export function ownerOf(handle: unknown): object | undefined {
  return readObject(handle, '@owner_symbol');
}

/** The functions that listen for an event, as they were given. With no name, those for any event. */
export function listenersOf(emitter: object, event: string | undefined): object[] {
  const events = readObject(emitter, '_events') ?? {};
  if (types.isMap(events)) return linkedListeners(events.get(event));
  return (event === undefined ? Object.keys(events) : [event])
    .flatMap((name) => dataProperty(events, name))
    .filter(isObject)
    .map((listener) => readObject(listener, 'listener') ?? listener);
}

/** Whether it is a function that the constructor of a promise made. */
export function isResolver(value: unknown): boolean {
  return codeOf(value) === 'function () { [native code] }' && dataProperty(value, 'name') === '';
}

export function codeOf(value: unknown): string {
  return typeof value === 'function' ? Function.prototype.toString.call(value) : '';
}

/** An EventTarget keeps a linked list for each event. */
function linkedListeners(list: unknown): object[] {
  const listeners: unknown[] = [];
  for (let link = read(list, 'next'); link; link = read(link, 'next')) {
    listeners.push(read(link, 'listener'));
  }
  return listeners.filter(isObject);
}

/** Version by version, Node turns a field such as `path` into an accessor for the symbol `kPath`. */
function byName(object: unknown, key: string): unknown {
  return (
    dataProperty(object, key) ??
    symbolProperty(
      object,
      key.replace(/^_?(.)/, (_, first: string) => `k${first.toUpperCase()}`),
    )
  );
}
