// How a request of undici's and a wait for it lead to the same objects. Versions 6 to 8 agree on all of this.
import type { Hold } from '../../../model/hold.js';
import type { Value } from '../../../model/value.js';

const MAX_WRAPPERS = 6;
/** Interceptors and adapters each keep the next handler under one of these. */
const INNER = ['#handler', 'handler', '@handler'];

/** A request's handlers, the stream of its response's body, and for `fetch` its controller. */
export function partsOf(outermost: Value | undefined): (Value | undefined)[] {
  const handlers = outermost ? [outermost] : [];
  for (const handler of handlers) {
    const keys = handler.keys();
    const inner = INNER.filter((key) => keys.includes(key)).map((key) => handler.object(key))[0];
    if (inner && handlers.length < MAX_WRAPPERS) handlers.push(inner);
  }
  const last = handlers.at(-1);
  const controller = (last?.object('onHeaders') ?? last?.object('onResponseStart'))?.object(
    'fetchParams',
    'controller',
  );
  // On Node 20 a web stream is two objects with one state.
  const body = controller ? controller.object('controller', '@kState', 'stream', '@kState') : last?.object('res');
  return [...handlers, body, controller];
}

/** The objects around a resolver that may be among the parts of a request. */
export function holdersAround({ owner, entry, within, key }: Hold<unknown>): (Value | undefined)[] {
  const isUndicis = (value: Value): boolean => /^(?:node|undici)$/.test(value.package ?? '');
  // `fetch` leaves a listener for an abort.
  if (key === 'abort') return isUndicis(entry) ? [entry.object('controller')] : [];
  return [owner, ...within].some(isUndicis) ? [entry, owner] : [];
}
