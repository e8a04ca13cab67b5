import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { listenersOf, objectsIn } from '../runtime/internals.js';
import { streamOf } from './shapes/index.js';
import type { Stream } from './stream.js';

const MAX_DEPTH = 5;
const MAX_VISITS = 200;
const MAX_PARTS = 80;
/** The streams behind these are its neighbours in a pipe. */
const PIPING = /^(?:_readableState|_writableState|@pipes|constructor)$/;
/** The listeners for these are its reader's, its writer's, or those of whoever waits for it. */
const OUTSIDE = /^(?:data|readable|end|finish|close|error|drain|unpipe)$/;

/**
 * The streams that a parser or a wrapper has inside, nearest first: in its fields, or in the variables of its own
 * functions. The search does not go on through a stream, or into the top level of a module, where all is in reach.
 */
export const innerStreamsOf = memo((outer: Value): readonly Stream[] => {
  const found: Stream[] = [];
  const state = outer.object('@kState');
  // A web stream's only parts are those of its sink.
  const start = state
    ? (state.object('writable', '@kState') ?? state).object('controller', '@kState', 'writeAlgorithm')
    : outer;
  const depths = new Map(start && [[start, 0]]);
  for (const [value, depth] of depths) {
    const stream = value === outer ? undefined : streamOf(value);
    if (stream && (!state || stream.value.object('@kState') !== state)) found.push(stream);
    if (stream || depth === MAX_DEPTH || depths.size > MAX_VISITS) continue;
    for (const part of partsOf(value, outer)) if (!depths.has(part)) depths.set(part, depth + 1);
  }
  return found;
});

function partsOf(value: Value, outer: Value): Value[] {
  if (value.type === 'function') {
    // The user's listener on a library's stream has the user's variables, which are no part of that stream.
    const isForeign = value.package === null && typeof outer.package === 'string' && outer.package !== 'node';
    return isForeign ? [] : [value.object('[[BoundThis]]') ?? [], scopesAround(value)].flat();
  }
  if (value.size !== undefined) return value.size > MAX_PARTS ? [] : objectsIn(value);
  const keys = value.keys();
  if (keys.length > MAX_PARTS) return [];
  return keys.flatMap((key) => {
    if (key !== '_events') return PIPING.test(key) ? [] : (value.object(key) ?? []);
    const events = value.object(key)?.keys() ?? [];
    return events.flatMap((event) => (OUTSIDE.test(event) ? [] : listenersOf(value, event)));
  });
}

function scopesAround(inner: Value): Value[] {
  const scope = inner.object('[[Scope]]');
  return scope?.object('[[Scope]]') ? [scope, ...scopesAround(scope)] : [];
}
