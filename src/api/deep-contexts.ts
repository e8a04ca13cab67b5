import type { Extraction } from '../extract/extraction.js';
import { LiveExtraction } from '../extract/live/live-extraction.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import { withSources } from './live-sources.js';

/** The dump that `dumpWith` makes of this thread, with the generators and the entries behind its contexts. */
export function withDeepContexts(request: DumpRequest, dumpWith: (extraction: Extraction) => Dump): Dump {
  // This takes a second heap snapshot, which a large heap is spared.
  return withSources({}, undefined, (sources) => {
    const extraction = new LiveExtraction({ locals: request.locals, all: request.all }, sources);
    const dump = dumpWith(extraction);
    // A clone has only what is enumerable, so the dump keeps none of the program's objects alive.
    return { ...dump, stacks: extraction.withObjects(dump.stacks, structuredClone) };
  });
}
