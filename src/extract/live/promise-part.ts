import { stateOfPromise } from '../../engine/promise-state.js';
import { stacksOf } from '../graph/stacks.js';
import { leafOf, type Part } from './part.js';
import type { Reading } from './reading.js';

/** The calls that must finish for a promise to settle, and the tasks below them. */
export function promisePart(promise: object, reading: Reading): Part {
  const chain = reading.sources.chainOf(promise);
  const tasks = chain ? stacksOf(chain.graph, reading, chain.node) : [];
  const [own] = tasks;
  if (own) return { frames: own.frames, leaf: own.leaf, tasks: reading.options.children === false ? [own] : tasks };

  const state = stateOfPromise(promise);
  if (state !== 'pending') return { frames: [], leaf: leafOf('finished', `a promise that is ${state}`) };
  const way = reading.options.deep ? '' : ': call track() before it is made, or pass { deep: true }';
  return { frames: [], leaf: leafOf('unknown', `a pending promise whose wait is unknown${way}`) };
}
