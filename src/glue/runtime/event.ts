import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { awaitedBy } from './awaited.js';
import { endedBehind } from './ended.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { callInto, runtimeCallOf, type RuntimeCall } from './runtime-call.js';
import { Search } from './search.js';
import { argumentsOf, codeAt, type Code } from './syntax/code.js';
import { constantOf, iteratedAt, looksLikeStream, madeBy, subjectOf, type Subject } from './syntax/subject.js';

const EVENTS = /^node:events$/;
const STREAM_EVENT = /^(?:data|end|finish|readable|close)$/;

/** `once(emitter, name)`, and `for await` over `on(emitter, name)`. */
export const eventGlue: Glue = {
  name: 'node:events',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    if (!callInto(runtimeCall, EVENTS, /^(?:once|next)$/)) return undefined;
    const awaited = awaitedAt(runtimeCall);
    if (!awaited) return { kind: 'event', description: 'an event' };
    return waitOnEvent(awaited.event, awaited.search.subject, awaited.search.endpointFor(wait), wait);
  },
};

/** `'exit' event of child process cat (pid 12)`, or without an endpoint, `'ready' event of database`. */
export function waitOnEvent(
  written: string | undefined,
  subject: Subject,
  target: Endpoint | undefined,
  wait: Wait,
): WaitMeaning {
  // Where the source has a variable, the heap shows the name under which the emitter keeps the listener.
  const event = written ?? awaitedBy(wait)?.event;
  const phrase = (name: string): string => eventPhrase(event, name);
  const isStream = event === 'drain' || (STREAM_EVENT.test(event ?? '') && looksLikeStream(subject));
  if (target) return { ...waitOn(target, phrase), event, ...(event === 'drain' && { kind: 'stream' }) };
  const ended = endedBehind(subject, wait);
  const description = phrase(subject.label) + (ended ? `; the ${ended} has exited` : '');
  return { kind: isStream ? 'stream' : 'event', description, event, resources: [] };
}

export function eventPhrase(event: string | undefined, emitter: string): string {
  return `${event === undefined ? 'an' : `'${event}'`} event of ${emitter}`;
}

const awaitedAt = memo((runtimeCall: RuntimeCall): { event: string | undefined; search: Search } | undefined => {
  const isOnce = callInto(runtimeCall, EVENTS, /^once$/) !== undefined;
  const [emitter, name] = argumentsOf(isOnce ? directCall(runtimeCall) : callOfOn(runtimeCall));
  if (!emitter || !name) return undefined;
  const event = constantOf(name);
  const listener = isOnce ? 'resolver' : 'listener';
  const mayListenToo = (other: RuntimeCall): boolean =>
    callInto(other, EVENTS) !== undefined && (event === undefined || (awaitedAt(other)?.event ?? event) === event);
  // The wrapper that Node puts around an `onmessage` has the same name as the listener of an older `on`.
  const fits = (fn: Value): boolean =>
    [listener, 'eventHandler'].includes(fn.functionName ?? '') && !fn.keys().includes('handler');
  return { event, search: new Search(subjectOf(emitter), { event, fits, mayListenToo }) };
});

/** Node calls `once` too, and then the program's line has other arguments. */
function directCall({ callers, inside }: RuntimeCall): Code | undefined {
  return EVENTS.test(inside[0]?.file ?? '') ? codeAt(callers) : undefined;
}

function callOfOn(runtimeCall: RuntimeCall): Code | undefined {
  const iterated = iteratedAt(directCall(runtimeCall));
  return iterated && madeBy(iterated, /^on$/);
}
