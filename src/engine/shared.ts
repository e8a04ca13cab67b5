/**
 * Returns the one value of that name in this thread, whichever copy of taskscope made it.
 * What is stored here is an interface between releases: add to it, and never change it.
 */
export function shared<T extends object>(name: string, create: () => T): T {
  const existing = findShared<T>(name);
  if (existing) return existing;
  const value = create();
  Reflect.defineProperty(globalThis, Symbol.for(`taskscope.${name}`), { value, configurable: true });
  return value;
}

/** Returns the value that {@link shared} stored, if there is one. */
export function findShared<T extends object>(name: string): T | undefined {
  return Reflect.get(globalThis, Symbol.for(`taskscope.${name}`)) as T | undefined;
}
