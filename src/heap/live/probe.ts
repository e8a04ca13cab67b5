import { MAX_FRAMES, toSite } from '../../engine/call-sites.js';
import { runProbe } from '../../engine/run-probe.js';
import type { Site } from '../../model/site.js';

// V8 builds an async stack trace by following the running microtask's promise downstream, and gives the exact place of
// a function when it meets the handler that would resume it. So the handler is put behind a promise of ours that never
// settles. There is room for just that one async frame: further down, V8 could enter a ring and never come back.
const PROBE_SOURCE = `(() => {
  let depth;
  Error.stackTraceLimit = ${MAX_FRAMES};
  Error.prepareStackTrace = (error, sites) => sites;
  Promise.resolve().then(() => {
    depth = new Error().stack.length;
    Error.stackTraceLimit = depth + 1;
  }).catch(() => {});
  return (handler) => {
    const result = {};
    const look = () => {
      try {
        if (depth !== undefined) result.site = new Error().stack[depth];
      } finally {
        return new Promise(() => {});
      }
    };
    Promise.resolve().then(look).then(handler);
    return result;
  };
})`;

/**
 * Where each async function or generator is suspended, given the handler that its `await` has put on a promise.
 * Any other function, or a handler whose `await` is over, can crash V8.
 */
export function awaitSitesOf(handlers: readonly object[]): (Site | undefined)[] {
  return runProbe(PROBE_SOURCE, handlers).map((site) => site && toSite(site));
}
