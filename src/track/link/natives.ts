import { isAtStart, isRuntimeSite, type Site } from '../../model/site.js';
import type { Facts } from '../trace.js';

/**
 * A promise that native code makes, as `import()` and add-ons do, has its caller on top of the stack, just as an async
 * call's own promise has. This tells them apart, and must be shown the promises in order.
 */
export class NativePromises {
  /** For each function, the first place in its text at which it made a promise. Its own comes before all others. */
  readonly #starts = new Map<string, Site>();
  /** The places that called one of Node's async functions. `import()` does that first. */
  readonly #callers = new Set<Site | undefined>();

  /** Turns what looked like a call into a plain promise, if it is none. */
  demote(facts: Facts): void {
    const [site, caller] = facts.sites;
    if (isRuntimeSite(site!)) this.#callers.add(caller);
    if (!isAtStart(site!) && (this.#callers.has(site) || this.#isPastStart(site!))) facts.role = 'promise';
  }

  #isPastStart(site: Site): boolean {
    const key = `${site.functionLine}:${site.functionColumn}:${site.script}`;
    const start = this.#starts.get(key);
    const order = start ? site.line! - start.line! || site.column! - start.column! : -1;
    if (order < 0) this.#starts.set(key, site);
    return order > 0;
  }
}
