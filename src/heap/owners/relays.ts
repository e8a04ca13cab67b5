import type { Holding } from '../holders/search.js';
import type { Scan } from '../scan.js';
import { authorOfNode } from '../values/authors.js';
import type { Calls } from './calls.js';

const MAX_CALLBACKS = 4;

/**
 * The promise that a library's callbacks pass on to this one, with nothing else to wait for. A pool wraps the promise in
 * its queue so, to give it a time limit, and a limiter does to start the job. To the user the two are one wait.
 */
export function relayedBy({ heap }: Scan, calls: Calls, { reactions }: Holding): number | undefined {
  const sources = new Set<number>();
  for (const reaction of reactions) {
    let promise = calls.promiseOf(reaction);
    for (let step = calls.stepOf(promise), count = 0; step; step = calls.stepOf((promise = step.target)), count++) {
      const isCallback = heap.type(step.code) === 'closure' && authorOfNode(heap, step.code)?.package !== null;
      if (!isCallback || count >= MAX_CALLBACKS) return undefined;
    }
    sources.add(promise);
  }
  return sources.size === 1 ? [...sources][0] : undefined;
}
