const PLAIN = /^[a-z]*$/;

/** A field's name as one lower-case word, whatever its style: `#maxSize`, `_max_size` and `@kMaxSize` give `maxsize`. */
export function plainKey(key: string): string {
  if (PLAIN.test(key)) return key;
  return key
    .replace(/^[#@_]+(?:k(?=[A-Z]))?/, '')
    .replace(/[_ -]/g, '')
    .toLowerCase();
}

/** The names under which a closure, or a compiler, keeps `this`. */
export const THIS = /^(?:_?this\d*|self|that)$/;
