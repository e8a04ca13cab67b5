/**
 * A position in the code that V8 runs, before source maps.
 * Sources hand out one object for each position, so a Site can be the key of a cache.
 */
export interface Site {
  /** The script's name as V8 has it: a path, a URL or `node:…`. Null for a V8 built-in such as `Promise.all`. */
  readonly script: string | null;
  /** From 1. */
  readonly line: number | null;
  /** From 1. */
  readonly column: number | null;
  readonly functionName: string | null;
  /** Where the enclosing function starts, from 1. */
  readonly functionLine: number | null;
  readonly functionColumn: number | null;
}

/** Whether the site is in Node or V8, and not in the program or its packages. */
export function isRuntimeSite(site: Site): boolean {
  return site.script === null || site.script.startsWith('node:');
}
