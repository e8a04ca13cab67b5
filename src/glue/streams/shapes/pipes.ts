import type { Value } from '../../../model/value.js';
import { listenersOf, objectsIn } from '../../runtime/internals.js';

/** Where the stream's `pipe()` sends its data, in any of the implementations. */
export function targetsOf(source: Value): Value[] {
  // `Readable.toWeb()` and a CompressionStream pass each chunk to a web stream's controller.
  const adapters = listenersOf(source, 'data').filter((listener) => listener.package === 'node');
  return [...pipesOf(source), ...adapters.flatMap((each) => each.object('controller', '@kState', 'stream') ?? [])];
}

function pipesOf(source: Value): Value[] {
  const state = source.object('_readableState');
  const pipes = state?.object('pipes') ?? state?.object('pipeTo');
  // Before version 4, readable-stream has no array for a single pipe.
  if (pipes) return pipes.className === 'Array' ? objectsIn(pipes) : [pipes];
  return objectsIn(source.object('@pipes')).flatMap((pipe) => pipe.object('dest') ?? []);
}

/** A target does not list its sources. But each pipe leaves listeners on it, and those know the source. */
export function sourcesOf(target: Value): Value[] {
  const known = pipeListenersOf(target).flatMap((listener) => {
    const scope = listener.object('[[Scope]]');
    return [listener.object('[[BoundThis]]', 'stream'), ...(scope?.keys().map((key) => scope.object(key)) ?? [])];
  });
  return [...new Set(known)].filter((each): each is Value => each !== undefined && pipesOf(each).includes(target));
}

/** Whatever minds a stream's backpressure listens for one of these. */
export function pipeListenersOf(target: Value): Value[] {
  return [...listenersOf(target, 'unpipe'), ...listenersOf(target, 'drain')];
}
