import { withInspector } from '../engine/inspector.js';
import { objectsWith } from '../engine/query-objects.js';
import type { SnapshotOptions } from '../model/options.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { graphOfHeap } from './graph.js';
import { heapIdsOf } from './live/objects.js';
import { survey } from './live/survey.js';
import { notesOn } from './notes.js';
import { readOwnHeap } from './read-file.js';
import { questionsOf, scanHeap } from './scan.js';

/**
 * The graph of this thread's heap. Each node of a promise has its `object`.
 * The promises of `known` are looked out for too, since they may be of other contexts.
 */
export function readOwnGraph(options: SnapshotOptions, known: readonly WaitNode[] = []): WaitGraph {
  return withInspector((inspector) => {
    // The program may have put another class in the global's place.
    const prototype = Reflect.getPrototypeOf((async () => {})())!;
    const pinned = objectsWith(inspector, prototype);
    for (const { object } of known) if (object) pinned.push(object);
    const heap = readOwnHeap();
    // The list is in the snapshot too, where its elements lead to their nodes.
    const list = heap.columns.nodeIds.indexOf(heapIdsOf(inspector, [pinned])[0]!);
    const objects = new Map([...heap.slots(list)].map(([index, node]) => [node, pinned[index]!]));
    const scan = { ...scanHeap(heap), ownList: list };
    const questions = questionsOf(scan, options);
    const answers = survey(inspector, questions);
    return { ...graphOfHeap(scan, { answers, objects, locals: options.locals }), notes: notesOn(questions, answers) };
  });
}
