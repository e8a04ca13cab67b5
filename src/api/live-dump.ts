import type { Extraction } from '../extract/extraction.js';
import { LiveExtraction } from '../extract/live/live-extraction.js';
import type { LiveSources } from '../extract/live/sources.js';
import { mayHaveGlue } from '../glue/program-glue.js';
import type { FrameData } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import type { ThreadDump } from '../model/thread-dump.js';
import { FINAL } from './graph.js';
import { sourcesWithoutHeap, withSources } from './live-sources.js';

/** Who may have a small heap read for the objects behind contexts and `yield*`, which takes a snapshot of its own. */
export interface Leave {
  readonly isDeep: boolean;
  /** The program's own call of `snapshot()`, which its own glue's items are read for as `extract()` reads them. */
  readonly isCalled: boolean;
}

/** The dump that `dumpWith` makes of this thread, with what only its live objects can tell. */
export function liveDump(
  request: DumpRequest,
  { isDeep, isCalled }: Leave,
  dumpWith: (extraction: Extraction) => ThreadDump,
): ThreadDump {
  const isFinal = FINAL.has(request.reason);
  const make = (sources: LiveSources): ThreadDump => {
    const extraction = new LiveExtraction({ locals: request.locals, all: request.all }, sources);
    const hasScopes = extraction.glue.some(({ elaborateContext, tasks }) => elaborateContext && (isFinal || tasks));
    extraction.readsCalls = isDeep || (hasScopes && sources.references !== undefined);
    const dump = extraction.readsCalls ? extraction.withOwnedTasks(() => dumpWith(extraction)) : dumpWith(extraction);
    const { liveLists } = extraction;
    if (liveLists.size === 0) return dump;
    // A clone has only what is enumerable, so the dump keeps none of the program's objects alive.
    const plain = (frame: FrameData): FrameData =>
      liveLists.has(frame.contexts) ? { ...frame, contexts: structuredClone(frame.contexts) } : frame;
    return { ...dump, stacks: dump.stacks.map((stack) => ({ ...stack, frames: stack.frames.map(plain) })) };
  };
  const mayPause = isDeep || ((isCalled || isFinal) && !request.blockedAt && mayHaveGlue());
  return mayPause ? withSources({}, undefined, make) : make(sourcesWithoutHeap());
}
