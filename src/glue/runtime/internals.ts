// What is known of the fields of Node's own objects. None of it is documented, so whatever is missing is undefined.
import { isValue } from '../../model/partial-value.js';
import type { Value } from '../../model/value.js';

const MAX_LISTENERS = 100_000;

/**
 * A flag of a stream's state, such as `ended`. Node keeps most of them as bits of one number, and the flag's getter
 * knows which bit. readable-stream has plain booleans.
 */
export function streamFlag(
  stream: Value | undefined,
  side: '_readableState' | '_writableState',
  flag: string,
): boolean | undefined {
  const state = stream?.object(side);
  const bits = state?.number('@kState') ?? state?.number('state');
  const bit = bits === undefined ? undefined : state?.number(`get ${flag}`, 'bit');
  return bit === undefined ? state?.boolean(flag) : (bits! & bit) !== 0;
}

/** The socket, server or child process that a native handle belongs to. */
export function ownerOf(handle: Value | undefined): Value | undefined {
  return handle?.object('@owner_symbol');
}

/** The objects in an array, a Set or a Map. */
export function objectsIn(collection: Value | undefined): Value[] {
  return collection?.members().filter(isValue) ?? [];
}

/** The functions that listen for an event, as they were given. With no name, those for any event. */
export function listenersOf(emitter: Value, event: string | undefined): Value[] {
  const events = emitter.object('_events');
  if (!events) return linkedListeners(event === undefined ? undefined : emitter.object('@kEvents')?.get(event));
  return (event === undefined ? events.keys().filter((key) => !key.startsWith('@')) : [event])
    .flatMap((name) => events.object(name) ?? [])
    .flatMap((entry) => (entry.type === 'function' ? entry : objectsIn(entry)))
    .map(asGiven);
}

/** A listener without the wrapper that `once` puts around it. */
export function asGiven(listener: Value): Value {
  return (listener.keys().includes('listener') && listener.object('listener')) || listener;
}

/** An EventTarget keeps a linked list for each event. */
function linkedListeners(list: Value | undefined): Value[] {
  const listeners: Value[] = [];
  let link = list?.object('next');
  for (let count = 0; link && count < MAX_LISTENERS; count++, link = link.object('next')) {
    const listener = link.object('listener');
    if (listener) listeners.push(listener);
  }
  return listeners;
}
