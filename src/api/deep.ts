import { heapIsSmall, SMALL_HEAP_BYTES } from '../engine/heap-size.js';
import { formatBytes } from '../format/quantities.js';
import { readOwnMemory } from '../heap/memory/own-graph.js';
import { NoRoomError } from '../heap/memory/room.js';
import { mergeGraphs } from '../heap/merge.js';
import { COLLECTED_NOTE } from '../heap/notes.js';
import { readOwnGraph } from '../heap/own-graph.js';
import type { DumpRequest } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { hasRoomForDump } from './room.js';

type Asked = Omit<DumpRequest, 'reason'>;

/** This thread's graph with its heap read too. Where that fails, what the tracker knows, and the reason. */
export function deepGraph(tracked: WaitGraph | undefined, request: Asked): WaitGraph {
  let graph: WaitGraph;
  try {
    if (!hasRoomForDump({ deep: heapIsSmall() || request.deep }))
      throw new Error('It is too nearly full; raise --max-old-space-size.');
    graph =
      largeHeapGraph(tracked, request) ??
      readOwnGraph(request, tracked && [...tracked.nodes, ...tracked.resources], tracked?.handouts);
  } catch (error) {
    const { nodes = [], resources = [], notes = [] } = tracked ?? {};
    return { ...tracked, nodes, resources, notes: [...notes, `The heap was not read. ${(error as Error).message}`] };
  }
  return tracked ? mergeGraphs(tracked, graph) : { ...graph, notes: [...graph.notes, COLLECTED_NOTE] };
}

/** Undefined where a snapshot is to be taken: it has the variables, and of a small heap it costs little. */
function largeHeapGraph(
  tracked: WaitGraph | undefined,
  { deep, locals, all, readsMemory }: Asked,
): WaitGraph | undefined {
  if (!tracked || heapIsSmall() || (deep && locals)) return undefined;
  try {
    return readOwnMemory(tracked, all);
  } catch (error) {
    if (deep && !readsMemory) return undefined;
    const why = `${error instanceof NoRoomError ? 'a copy ' : ''}${(error as Error).message}`;
    const advice = deep ? '' : ' To see who holds the resolver of a promise, run again with --deep.';
    throw new Error(`It is over ${formatBytes(SMALL_HEAP_BYTES)}, and ${why}.${advice}`, { cause: error });
  }
}
