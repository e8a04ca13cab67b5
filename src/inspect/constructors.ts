import { liveFunctions } from '../engine/live-functions.js';
import { dataProperty, isObject } from '../engine/preview.js';
import { needingInspector } from './error.js';
import type { Callable } from './predicates.js';

// V8 hides the function and the receiver of a strict frame, and the class of a method. Only the heap leads to them.
let lastFound: WeakRef<Callable>[] = [];

/** Runs `search` over the constructors that the last walk of the heap found, and walks it again if that finds nothing. */
export function searchConstructors<Found>(search: (constructors: Callable[]) => Found[]): Found[] {
  const found = lastFound.length > 0 ? search(alive(lastFound)) : [];
  return found.length > 0 ? found : search(liveConstructors());
}

/** Every function that has a `prototype`, from a new walk of the heap. */
export function liveConstructors(): Callable[] {
  const constructors = (needingInspector(liveFunctions) as Callable[]).filter((fn) =>
    isObject(dataProperty(fn, 'prototype')),
  );
  lastFound = constructors.map((fn) => new WeakRef(fn));
  return constructors;
}

/** What the references still lead to. */
export function alive(references: readonly WeakRef<Callable>[]): Callable[] {
  return references.map((reference) => reference.deref()).filter((found) => found !== undefined);
}
