import { withInspector } from '../engine/inspector.js';
import { objectsWith } from '../engine/query-objects.js';
import type { SnapshotOptions } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { graphOfHeap } from './graph.js';
import { heapIdsOf } from './live/objects.js';
import { survey } from './live/survey.js';
import { notesOn } from './notes.js';
import { ourNodesIn } from './ours.js';
import { readOwnHeap } from './read-file.js';
import { questionsOf, scanHeap } from './scan.js';

/**
 * The graph of this thread's heap. Each node of a promise has its `object`.
 * The objects of `known` are looked out for too: promises of other contexts, and resources.
 */
export function readOwnGraph(
  options: SnapshotOptions,
  known: readonly { readonly object: object | undefined }[] = [],
): WaitGraph {
  return withInspector((inspector) => {
    // The program may have put another class in the global's place.
    const prototype = Reflect.getPrototypeOf((async () => {})())!;
    const pinned = objectsWith(inspector, prototype);
    // In a function of its own, so that no object is left in this frame, where it would seem to be in use.
    known.forEach(({ object }) => object && pinned.push(object));
    const heap = readOwnHeap();
    // The list is in the snapshot too, where its elements lead to their nodes.
    const list = heap.columns.nodeIds.indexOf(heapIdsOf(inspector, [pinned])[0]!);
    const objects = new Map([...heap.slots(list)].map(([index, node]) => [node, pinned[index]!]));
    const scan = scanHeap(heap, ourNodesIn(heap, list));
    const questions = questionsOf(scan, options);
    const answers = survey(inspector, questions);
    return { ...graphOfHeap(scan, { answers, objects, locals: options.locals }), notes: notesOn(questions, answers) };
  });
}
