import { isRuntimeSite } from '../../model/site.js';
import { isFunctionNode } from '../../source/names.js';
import { nodesAt } from '../../source/parse.js';
import { scriptOf } from '../../source/script.js';
import type { Heap } from '../heap.js';
import { siteOfFunction } from '../shapes.js';

/** Tells which closures use a variable. In the heap, every closure of a scope holds all that any of them uses. */
export class Mentions {
  readonly #heap: Heap;
  readonly #words = new Map<number, ReadonlySet<string> | undefined>();

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** Whether the function's text has the name in it. Undefined when the text is not at hand. */
  has(closure: number, name: string): boolean | undefined {
    const code = this.#heap.follow(closure, 'shared');
    if (!this.#words.has(code)) this.#words.set(code, this.#wordsOf(closure));
    return this.#words.get(code)?.has(name);
  }

  #wordsOf(closure: number): Set<string> | undefined {
    const site = siteOfFunction(this.#heap, closure);
    if (!site?.script || isRuntimeSite(site)) return undefined;
    const { source } = scriptOf(site.script, site);
    const fn = source && nodesAt(source, site.line ?? 1, site.column ?? 1)?.findLast(isFunctionNode);
    return fn ? new Set(source.text.slice(fn.start ?? 0, fn.end ?? 0).match(/[$\p{ID_Continue}]+/gu)) : undefined;
  }
}
