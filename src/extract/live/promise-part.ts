import { types } from 'node:util';
import { promiseStateOf } from '../../engine/internal-slots.js';
import type { EndNode } from '../../model/wait-graph.js';
import { stacksOf } from '../graph/stacks.js';
import { leafOf, type Part } from './part.js';
import type { Reading } from './reading.js';
import { withCallees } from './running-part.js';
import type { Chain } from './sources.js';

/** The calls that must finish for a promise to settle, and the tasks below them. */
export function promisePart(promise: object, reading: Reading, mayReadHeap = false): Part {
  const chain = reading.sources.chainOf(promise, mayReadHeap);
  const state = chain || !types.isPromise(promise) ? 'pending' : promiseStateOf(promise);
  if (state !== 'pending') return { frames: [], leaf: leafOf('finished', `a promise that is ${state}`) };

  const { graph, node } = chain ?? chainAlone(promise, reading);
  const tasks = stacksOf(graph, reading, node);
  const { frames = [], leaf = null } = tasks[0] ?? {};
  const running = graph.running && withCallees(frames, reading);
  return { frames, leaf, ...running, tasks: reading.options.children === false ? tasks.slice(0, 1) : tasks };
}

/** Glue may know a promise that is in no graph. */
function chainAlone(promise: object, { options }: Reading): Chain {
  const way = options.deep ? '' : ': call track() before it is made, or pass { deep: true }';
  const node: EndNode = {
    type: 'end',
    id: 1,
    object: promise,
    meaning: { kind: 'unknown', description: `a pending promise whose wait is unknown${way}` },
    origin: [],
    waitingMs: null,
    task: null,
    startedBy: null,
    proof: null,
    lostRace: false,
    resources: [],
    settlers: [],
    holders: [],
  };
  return { graph: { nodes: [node], resources: [], notes: [] }, node };
}
