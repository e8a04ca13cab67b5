import type { Glue } from '../types.js';
import { readOwner } from './reading.js';

/** Queues, pools, locks and clients of any library, by the shape of their objects. It speaks only where the heap was read. */
export const ownerGlue: Glue = {
  name: 'owners',
  describeLeaf(wait) {
    const reading = readOwner(wait);
    return reading?.isTelling && (reading.cause || reading.meaning.kind !== 'event') ? reading.meaning : undefined;
  },
  findCause: (wait) => readOwner(wait)?.cause,
};

/** A library's emitter that is no socket, child or stream. So it is asked after the glue for those. */
export const emitterGlue: Glue = {
  name: 'emitters',
  describeLeaf(wait) {
    const reading = readOwner(wait);
    return reading?.isTelling ? reading.meaning : undefined;
  },
};
