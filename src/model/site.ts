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

/** The site of a frame that was not captured. */
export const UNKNOWN_SITE: Site = {
  script: null,
  line: null,
  column: null,
  functionName: null,
  functionLine: null,
  functionColumn: null,
};

/** Whether two sites are in the same function. */
export function inSameFunction(a: Site | undefined, b: Site | undefined): boolean {
  if (!a?.script || a.script !== b?.script) return false;
  return a.functionLine === b.functionLine && a.functionColumn === b.functionColumn;
}

/** Whether the site is the very start of its function. */
export function isAtStart(site: Site): boolean {
  return site.line === site.functionLine && site.column === site.functionColumn;
}

/** Whether the site is in no function, but at the top level of its script. */
export function isTopLevel(site: Site): boolean {
  return site.functionLine === 1 && site.functionColumn === 1 && !site.functionName;
}
