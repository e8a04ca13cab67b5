import { performance } from 'node:perf_hooks';
import { withInspector, type Inspector } from '../engine/inspector.js';
import { objectsWith } from '../engine/query-objects.js';
import { entriesOf } from '../engine/weak-entries.js';
import type { SnapshotOptions } from '../model/options.js';
import type { Handouts, Take } from '../model/take.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { graphOfHeap } from './graph.js';
import { heapIdsOf, objectsByIds } from './live/objects.js';
import { survey } from './live/survey.js';
import { notesOn } from './notes.js';
import { ourNodesIn } from './ours.js';
import { readOwnHeap } from './read-file.js';
import { questionsOf, scanHeap } from './scan.js';

/** Each class of thenable costs a walk of the heap. */
const THENABLES_MS = 1000;

/**
 * The graph of this thread's heap. Each node of a promise has its `object`.
 * The objects of `known` are looked out for too: promises of other contexts, and resources.
 */
export function readOwnGraph(
  options: SnapshotOptions,
  known: readonly Pick<WaitNode, 'object' | 'thenable'>[] = [],
  handouts?: WaitGraph['handouts'],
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
    const atHand = new Set(Array.from(objects.keys(), (node) => heap.id(node)));
    const all = questionsOf(scan, options);
    const questions = { ...all, texts: all.texts.filter(([id]) => !atHand.has(id)) };
    const answers = survey(inspector, questions, (found) => {
      for (const node of scan.generators) if (found.has(heap.id(node))) objects.set(node, found.get(heap.id(node))!);
    });
    const takes = handouts && (() => takesById(inspector, handouts(entriesOf)));
    const followers = new Set(known.flatMap(({ object, thenable }) => (thenable ? [object] : [])));
    const fetch = (ids: readonly number[]): Map<number, object> =>
      objectsByIds(inspector, ids, { prototypeOf: Reflect.getPrototypeOf }, performance.now() + THENABLES_MS);
    const graph = graphOfHeap(scan, { answers, objects, takes, followers, fetch, locals: options.locals });
    return { ...graph, notes: notesOn(questions, answers) };
  });
}

/** Only after the snapshot, in which our list of the objects would seem to keep them. */
function takesById(inspector: Inspector, all: readonly Handouts[]): Map<number, readonly Take[]> {
  const alive = all.filter(({ object }) => object);
  const ids = heapIdsOf(
    inspector,
    alive.map(({ object }) => object!),
  );
  return new Map(alive.map(({ takes }, index) => [ids[index]!, takes]));
}
