import { GENERATOR_QUEUE, type Hold } from '../../model/hold.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { promisesOf } from '../shapes.js';
import type { HeapValues } from '../values/values.js';

/**
 * The place of a call of `next()`, `return()` or `throw()` in an async generator's queue. V8 settles such a promise with
 * no resolver, so the entry is the generator's function. The task ahead is the one at the head, which holds up all the rest.
 */
export function requestHold(values: HeapValues, generator: number, promise: number): Hold<number> {
  const owner = values.of(generator);
  const queue = queueOf(owner, values);
  return {
    type: 'queue',
    owner,
    key: GENERATOR_QUEUE,
    entry: values.of(values.heap.follow(generator, 'function')),
    within: [],
    containers: [owner],
    isAtWork: false,
    length: queue.size,
    position: queue.get(promise),
    ahead: queue.keys().next().value,
  };
}

/** Each request's promise, with its place from 1. */
const queueOf = memo((generator: Value, values: HeapValues): ReadonlyMap<number, number> => {
  return new Map(promisesOf(values.heap, values.nodeOf(generator)).map((promise, index) => [promise, index + 1]));
});
