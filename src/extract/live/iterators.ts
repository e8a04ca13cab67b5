import { isGenerator, readGenerator, type GeneratorView } from '../../engine/generator.js';
import { dataProperty, isObject } from '../../engine/preview.js';

const ITERATOR = Reflect.getPrototypeOf(Reflect.getPrototypeOf([].values())!);

/** By the suspended call, and then by the place of the loop or the `yield*`. */
const seen = new WeakMap<object, Map<string, WeakRef<object>>>();

/** Whether iterating the value is sure to step the value itself. */
export function isOwnIterator(value: unknown): value is object {
  const method = dataProperty(value, Symbol.iterator);
  return isGenerator(value) || (isObject(value) && method === dataProperty(ITERATOR, Symbol.iterator));
}

/**
 * The iterator that the heap once showed at this place, if the call can't have gone on to another.
 * A loop or a `yield*` ends only when its generator is done. Of any other iterator that can't be told, so it counts only
 * where the call comes to the place once.
 */
export function recallIterator(call: object, place: string, isOnce = false): object | undefined {
  const iterator = seen.get(call)?.get(place)?.deref();
  const view: GeneratorView | undefined = isGenerator(iterator) && !isOnce ? readGenerator(iterator) : undefined;
  return isOnce || (view && view.state !== 'closed') ? iterator : undefined;
}

/** Spares later extractions the heap snapshot. Returns the iterator. */
export function rememberIterator(call: object, place: string, iterator: object | undefined): object | undefined {
  if (iterator)
    seen.set(call, (seen.get(call) ?? new Map<string, WeakRef<object>>()).set(place, new WeakRef(iterator)));
  return iterator;
}
