/**
 * A constructor that returns its argument lets a subclass put a private field on any object. That costs an eighth of
 * a WeakMap entry, and neither util.inspect nor deep equality can see it.
 */
export const Adopt = function (object: object): object {
  return object;
} as unknown as new (object: object) => object;
