import { mergeGraphs } from '../heap/merge.js';
import { COLLECTED_NOTE } from '../heap/notes.js';
import { readOwnGraph } from '../heap/own-graph.js';
import type { SnapshotOptions } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { hasRoomForDump } from './room.js';

/** This thread's graph with its heap read too. Where that fails, what the tracker knows, and the reason. */
export function deepGraph(tracked: WaitGraph | undefined, options: SnapshotOptions): WaitGraph {
  let graph: WaitGraph;
  try {
    if (!hasRoomForDump({ deep: true })) throw new Error('It is too nearly full; raise --max-old-space-size.');
    graph = readOwnGraph(options, tracked && [...tracked.nodes, ...tracked.resources], tracked?.handouts);
  } catch (error) {
    const { nodes = [], resources = [], notes = [] } = tracked ?? {};
    return { ...tracked, nodes, resources, notes: [...notes, `The heap was not read. ${(error as Error).message}`] };
  }
  return tracked ? mergeGraphs(tracked, graph) : { ...graph, notes: [...graph.notes, COLLECTED_NOTE] };
}
