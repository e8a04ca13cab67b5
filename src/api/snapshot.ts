import { heapIsSmall } from '../engine/heap-size.js';
import { Snapshot } from '../extract/snapshot.js';
import { hasProgramGlue } from '../glue/registry.js';
import { sendGraph } from '../heap/memory/sent-graph.js';
import type { DumpRequest, SnapshotOptions } from '../model/options.js';
import type { ThreadDump } from '../model/thread-dump.js';
import { activeTracker } from '../track/active.js';
import { untracked } from '../track/own-work.js';
import { dumpOf, thisThread } from './dump-of.js';
import { readGraph } from './graph.js';
import { liveDump } from './live-dump.js';
import { hasRoomForDump } from './room.js';
import { smallDump } from './small-dump.js';

const NO_LOCALS = 'The heap is too large to be read unasked. Add deep to see the variables of each frame.';

/**
 * Every task of this thread, and what it waits for. It needs a running tracker, or `deep`.
 *
 * @example
 * setTimeout(() => console.error(snapshot().format()), 5000).unref();
 */
export function snapshot(options: SnapshotOptions = {}): Snapshot {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`snapshot() expects options such as { deep: true }, but got ${String(options)}`);
  }
  const { deep, locals, all } = options;
  return Snapshot.of(takeDump({ reason: 'request', deep, locals, all }, true));
}

/** The dump of this thread. `isCalled` is for the program's own call. */
export function takeDump(asked: DumpRequest, isCalled = false): ThreadDump {
  // Only the heap has the variables of a suspended call.
  const request = asked.locals && heapIsSmall() ? { ...asked, deep: true } : asked;
  return untracked(() => {
    if (!hasRoomForDump()) return smallDump(request);
    const tracked = request.readsMemory && !hasProgramGlue() ? activeTracker()?.graph() : undefined;
    if (tracked)
      return {
        version: 1,
        process: thisThread(request),
        stacks: [],
        findings: [],
        graph: sendGraph(tracked, request.blockedAt),
      };
    const graph = readGraph(request);
    const noted = request.locals && !request.deep ? { ...graph, notes: [...graph.notes, NO_LOCALS] } : graph;
    const isDeep = request.deep === true && hasRoomForDump({ deep: true });
    return liveDump(request, { isDeep, isCalled }, (extraction) => dumpOf(noted, request, undefined, extraction));
  });
}
