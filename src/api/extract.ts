import { capture } from '../engine/call-sites.js';
import { withGlueTasks } from '../extract/live/glue-tasks.js';
import { LiveExtraction } from '../extract/live/live-extraction.js';
import type { Part } from '../extract/live/part.js';
import { partsOf } from '../extract/live/parts.js';
import { StackSlice } from '../extract/live/slice.js';
import type { LiveSources } from '../extract/live/sources.js';
import { unwrapFully } from '../extract/live/unwrap.js';
import { Stack } from '../extract/stack.js';
import type { Callable } from '../model/callable.js';
import type { ExtractOptions } from '../model/options.js';
import { untracked } from '../track/own-work.js';
import { withSources } from './live-sources.js';

/** The options of {@link extractUntil}. */
export interface ExtractUntilOptions extends ExtractOptions {
  /** How many frames to keep, from the function outward; or the outermost function to keep. */
  readonly limit?: number | Callable;
}

/**
 * The running stack from the innermost call of `outer` down to here. With no function, all of it.
 *
 * @example
 * console.log(extractSince(handleRequest).formatFlat());
 */
export function extractSince(outer?: Callable | null, options?: ExtractOptions): Stack {
  return extractBelow(extractSince, new StackSlice({ outer: outer ?? undefined }), options);
}

/**
 * The running stack from its start down to the innermost call of `inner`.
 *
 * @example
 * const [caller] = extractUntil(query, { limit: 2 }).frames;
 */
export function extractUntil(inner: Callable, options?: ExtractUntilOptions): Stack {
  if (typeof inner !== 'function') throw new TypeError(`extractUntil() expects a function, but got ${typeof inner}`);
  const limit = options?.limit ?? undefined;
  const slice = new StackSlice(typeof limit === 'function' ? { inner, outer: limit } : { inner, limit });
  return extractBelow(extractUntil, slice, options);
}

interface Means extends Pick<LiveSources, 'askWorker'> {
  /** Picks the parts that are read. */
  readonly select?: (parts: Iterable<Part>) => Iterable<Part>;
}

/** `entry` is the function that the program called, whose frame and callees are no part of the running stack. */
export function extractBelow(
  entry: (...args: never[]) => unknown,
  item: unknown,
  given: ExtractOptions | undefined,
  { askWorker, select }: Means = {},
): Stack {
  const options = { ...given };
  const records = withSources(options, capture(Infinity, entry), (sources) => {
    const extraction = new LiveExtraction(options, { ...sources, askWorker });
    return untracked(() => {
      const items = unwrapFully(item, extraction);
      const stacks = extraction.join(select ? select(partsOf(items, extraction)) : partsOf(items, extraction));
      return select ? stacks : withGlueTasks(item, items, stacks, extraction);
    });
  });
  return Stack.link(records, (record) => (record === records[0] ? item : undefined))[0]!;
}
