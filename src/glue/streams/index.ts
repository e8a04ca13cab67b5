import type { Glue, Wait, WaitMeaning } from '../types.js';
import { readStreams } from './reading.js';

/**
 * Streams that do not move, and events that have come already, by the shape of their objects. It needs the heap.
 * `others` know a wait's call, socket or file, and so their words for the leaf are kept, with the stream's state added.
 */
export function streamStateGlue(others: readonly Glue[]): Glue {
  const describedBy = (wait: Wait): WaitMeaning | undefined =>
    others.reduce<WaitMeaning | undefined>((found, glue) => found ?? glue.describeLeaf?.(wait), undefined);
  return {
    name: 'streams',
    describeLeaf(wait) {
      const reading = readStreams(wait);
      if (!reading) return undefined;
      const { describe, state } = reading;
      const known = describedBy(wait);
      // Whoever words it, the wait keeps its handles.
      if (!known || !state) return { ...known, kind: 'stream', description: describe(true), subject: describe(false) };
      const subject = (known.subject ?? known.description) + state(false);
      return { ...known, description: known.description + state(true), subject };
    },
    findCause: (wait) => readStreams(wait)?.cause,
  };
}
