import { withInspector, type Inspector } from '../engine/inspector.js';
import type { SnapshotOptions } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { graphOfHeap } from './graph.js';
import type { Heap } from './heap.js';
import { heapIdsOf, objectsWith } from './live/objects.js';
import { survey } from './live/survey.js';
import { notesOn } from './notes.js';
import { readOwnHeap } from './read-file.js';
import { questionsOf, scanHeap } from './scan.js';

/**
 * The graph of this thread's heap. Each node of a promise has its `object`.
 * `known` are more objects to look out for, such as the promises of other contexts.
 */
export function readOwnGraph(options: SnapshotOptions, known: readonly object[] = []): WaitGraph {
  return withInspector((inspector) => {
    // The program may have put another class in the global's place.
    const prototype = Reflect.getPrototypeOf((async () => {})())!;
    const pinned = objectsWith(inspector, prototype).concat(known);
    const heap = readOwnHeap();
    const objects = nodesOfList(inspector, heap, pinned);
    const scan = scanHeap(heap);
    const questions = questionsOf(scan, options);
    const answers = survey(inspector, questions);
    return { ...graphOfHeap(scan, { answers, objects, locals: options.locals }), notes: notesOn(questions, answers) };
  });
}

/** The list is in the snapshot too, where its elements lead to their nodes. */
function nodesOfList(inspector: Inspector, heap: Heap, list: readonly object[]): Map<number, object> {
  const [id = 0] = heapIdsOf(inspector, [list]);
  const elements = heap.slots(heap.columns.nodeIds.indexOf(id));
  return new Map([...elements].map(([index, node]) => [node, list[index]!]));
}
