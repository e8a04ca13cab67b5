import type { Glue } from '../types.js';
import { readOwner } from './reading.js';

/** Queues, pools, locks and clients of any library, by the shape of their objects. It speaks only where the heap was read. */
export const ownerGlue: Glue = {
  name: 'owners',
  describeLeaf(wait) {
    const reading = readOwner(wait);
    if (!reading?.isTelling || reading.lacksLeases) return undefined;
    return reading.cause || reading.meaning.kind !== 'event' ? reading.meaning : undefined;
  },
  findCause: (wait) => readOwner(wait)?.cause,
};

/** The same, asked last: for an emitter that is no socket or stream, and for slots whose takers only the tracker may know. */
export const lastOwnerGlue: Glue = {
  name: 'owners:last',
  describeLeaf(wait) {
    const reading = readOwner(wait);
    return reading?.isTelling ? reading.meaning : undefined;
  },
};
