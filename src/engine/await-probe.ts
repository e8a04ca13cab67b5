import type { Site } from '../model/site.js';
import { toSite } from './call-sites.js';
import { runProbe } from './run-probe.js';

// V8 builds an async stack trace by following the running microtask's promise downstream. A species constructor makes
// "downstream" be the program's promise, which gets no reaction and is not changed. There is room for one async frame.
// An own `constructor` on a promise would switch off a fast path for the whole process, so it is on a prototype.
const PROBE_SOURCE = `(() => {
  let depth;
  const ignore = () => {};
  Error.stackTraceLimit = Infinity;
  Error.prepareStackTrace = (error, sites) => sites;
  Promise.resolve().then(() => {
    depth = new Error().stack.length;
    Error.stackTraceLimit = depth + 1;
  }).catch(ignore);
  return (promise) => {
    const result = {};
    const head = Promise.resolve().then(() => {
      try {
        if (depth !== undefined) result.site = new Error().stack[depth];
      } finally {
        return new Promise(ignore);
      }
    });
    const species = function (executor) { executor(ignore, ignore); return promise; };
    Object.setPrototypeOf(head, { constructor: { [Symbol.species]: species } });
    Promise.prototype.then.call(head, ignore, ignore);
    return result;
  };
})`;

/**
 * For each pending promise whose one reaction is an `await`: where that is. The caller must be sure of that, for V8
 * passes through any other reaction, and in a ring of those it goes round for ever.
 */
export function awaitsAfter(promises: readonly object[]): (Site | undefined)[] {
  // A combinator has a frame too, but no line.
  return runProbe(PROBE_SOURCE, promises).map((site) => (site?.getLineNumber() ? toSite(site) : undefined));
}
