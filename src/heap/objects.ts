import type { HeapGenerator, HeapObjects } from '../model/heap-objects.js';
import type { StepFrame } from '../model/wait-graph.js';
import { frameOfCall } from './frames.js';
import { NONE } from './heap.js';
import type { Answers } from './live/survey.js';
import { reachableIn } from './reachable.js';
import { delegateOf } from './registers.js';
import type { Scan } from './scan.js';
import { promisesOf, siteOfFunction } from './shapes.js';
import type { HeapValues } from './values/values.js';

/** The ways from a heap's objects to its tasks, for the glue of a library that schedules its own. */
export function objectsOfHeap(scan: Scan, values: HeapValues, answers: Answers | undefined): HeapObjects<StepFrame> {
  const { heap, reactions, resolvers, owners, awaits, sight } = scan;
  const generatorAt = (node: number): HeapGenerator<StepFrame> => {
    const [request] = promisesOf(heap, node);
    const place = answers?.places[heap.id(node)];
    // A file does not say where a generator is, but its registers have the shape of a `yield*` only at one.
    const delegate = place?.isDelegating === false ? NONE : delegateOf(heap, node);
    return {
      frame: place === null ? null : frameOfCall(heap, node, 'yield', answers),
      delegate: delegate === NONE ? undefined : values.of(delegate),
      request: request === undefined ? undefined : values.of(request),
      isLost: sight.isWhole && reachableIn(scan)[node] === 0 && sight.confirms(node),
    };
  };
  return {
    withFields([first = '', ...others]) {
      const nodes = heap.edgesNamed(first, 'property').map((edge) => heap.source(edge));
      return nodes
        .filter((node) => !sight.isGarbage(node) && others.every((key) => heap.follow(node, key, 'property') !== NONE))
        .sort((a, b) => heap.id(a) - heap.id(b))
        .map((node) => values.of(node));
    },
    callbacks: () =>
      [...reactions.values()]
        .flat()
        .filter(({ onFulfilled }) => siteOfFunction(heap, onFulfilled))
        .map(({ source, onFulfilled }) => ({ source: values.of(source), callback: values.of(onFulfilled) })),
    isPromise(value) {
      const node = values.nodeOf(value);
      return reactions.has(node) || resolvers.has(node) || owners.has(node) || heap.name(node) === 'Promise';
    },
    generatorOf(value) {
      const node = values.nodeOf(value);
      return heap.follow(node, 'parameters_and_registers') === NONE ? undefined : generatorAt(node);
    },
    callOf(promise) {
      const call = awaits.get(values.nodeOf(promise))?.generator;
      return call === undefined ? undefined : values.of(call);
    },
  };
}
