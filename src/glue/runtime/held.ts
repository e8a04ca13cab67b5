import { withArticle } from '../../format/quantities.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { lastNameOf } from '../../source/nodes.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { awaitedBy, isFailure, type Awaited } from './awaited.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { endpointOf, endpointsOf } from './endpoints/index.js';
import { UNDICI } from './endpoints/undici.js';
import { holdersAround } from './endpoints/undici-parts.js';
import { eventPhrase } from './event.js';
import { pollsBeside } from './hand-made.js';
import { madeAt, runtimeCallOf } from './runtime-call.js';
import { waitOnPipeline } from './stream.js';
import { argumentsOf, receiverOf } from './syntax/code.js';
import { iteratedAt, madeBy, subjectOf, type Subject } from './syntax/subject.js';
import { isTimer, waitOnTimer } from './timer.js';

/**
 * Where the heap was read, the place of a wait's resolver shows which socket, request or child it is on. That is sure,
 * and needs neither an origin nor the source, so it goes before all that infers the same.
 */
export const heldGlue: Glue = {
  name: 'held',
  describeLeaf(wait) {
    const target = heldEndpoint(wait);
    if (!target) return undefined;
    const meaning = waitOnHeld(target, wait);
    return { ...meaning, resources: [...target.resources, ...pollsBeside(wait)] };
  },
};

/** The same for a request, asked before the glue for owners: to that, undici's client is a queue like any other. */
export const requestGlue: Glue = {
  name: 'held:request',
  describeLeaf: (wait) => (heldEndpoint(wait)?.kind === 'http' ? heldGlue.describeLeaf!(wait) : undefined),
};

/** The same for a wait that is on no endpoint, and whose origin is unknown or told nothing. */
export const lastHeldGlue: Glue = {
  name: 'held:last',
  describeLeaf(wait) {
    const { heldBy, holds, holders, origin, resources, calls } = wait;
    const isOnlyFailures = holds.length > 0 && holds.every(isFailure);
    // Beside a listener for an abort, a timer is no time limit.
    const timer = heldBy ?? (origin.length + calls.length === 0 && isOnlyFailures ? resources[0] : undefined);
    if (timer && isTimer(timer)) return waitOnTimer(timer, wait);
    const awaited = awaitedBy(wait);
    if (awaited && !isOnlyFailures) return waitOnObject(awaited, wait);
    const target = heldBy && endpointsOf(wait).byResource.get(heldBy);
    if (target && !awaited) {
      const { description, ...rest } = waitOn(target);
      const where =
        holds.some(isProgramsOwn) && holders.length > 0 ? `; its resolver is held by ${holders.join(' and ')}` : '';
      return { ...rest, description: description + where };
    }
    return awaited && calls.length === 0 ? waitOnObject(awaited, wait) : undefined;
  },
};

/** The endpoint that has the wait's resolver. */
export const heldEndpoint = memo((wait: Wait): Endpoint | undefined => {
  if (wait.holds.length === 0) return undefined;
  const { byValue } = endpointsOf(wait);
  const { what, object } = awaitedBy(wait) ?? {};
  if (what === 'pipeline') return undefined;
  const own = object && !wait.holds.every(isFailure) ? endpointOf(object, wait) : undefined;
  const around = wait.holds.flatMap(holdersAround).map((part) => byValue.get(part));
  const standIns = wait.holds.filter(({ owner, key }) => key === 'response' || isLibrarysRequest(owner));
  return (
    own ??
    around.find((target) => target?.kind === 'http') ??
    standIns.map(({ owner }) => requestIn(owner, wait)).find(Boolean)
  );
});

/** The wait on that endpoint, in the words that its origin would give. */
export function waitOnHeld(target: Endpoint, wait: Wait): WaitMeaning {
  const awaited = awaitedBy(wait);
  const isWhole =
    !awaited || awaited.what === 'result' || endpointOf(awaited.object, wait) !== target || isInUndici(wait);
  if (isWhole) return waitOn(target);
  const meaning = waitOn(target, (name) => phraseOf(awaited, name));
  if (awaited.what !== 'event') return { ...meaning, kind: target.kind === 'http' ? 'http' : 'stream' };
  return { ...meaning, event: awaited.event, ...(awaited.event === 'drain' && { kind: 'stream' }) };
}

function waitOnObject(awaited: Awaited, wait: Wait): WaitMeaning {
  const { what, object, others = [], event } = awaited;
  const code = madeAt(runtimeCallOf(wait));
  if (what === 'pipeline') {
    if (code && lastNameOf(code.node) === 'pipeline') return waitOnPipeline(code, wait);
    return { kind: 'stream', description: `pipeline with ${[object, ...others].map(labelOf).join(' and ')}` };
  }
  const label = writtenSubject(awaited, wait)?.label ?? labelOf(object);
  const isStream = object.object('_readableState') ?? object.object('_writableState');
  if (what === 'event' || event === 'response') {
    const kind = isStream && /^(?:data|end|finish|readable|close|drain)$/.test(event ?? '') ? 'stream' : 'event';
    return { kind, description: eventPhrase(event, label), event, resources: [] };
  }
  if (what === 'result' || isInUndici(wait)) return { kind: 'http', description: 'the body of an HTTP message' };
  const noun = what === 'line' || /^an? /.test(label) ? '' : isStream ? 'stream ' : 'web stream ';
  return { kind: 'stream', description: phraseOf(awaited, noun + label) };
}

function phraseOf({ what, event }: Awaited, name: string): string {
  if (what === 'line') return `${event === 'close' ? 'the last line' : 'a line'} from ${name}`;
  if (what === 'chunk') return `the next chunk of ${name}`;
  return what === 'end' ? `the end of ${name}` : eventPhrase(event, name);
}

/** The object as the waiting line writes it, where that is a call of Node's own function for such a wait. */
function writtenSubject({ what }: Awaited, wait: Wait): Subject | undefined {
  const code = madeAt(runtimeCallOf(wait));
  if (!code || what === 'line') return undefined;
  const source = iteratedAt(code);
  if (what === 'chunk') {
    const locked = source && receiverOf(madeBy(source, /^getReader$/));
    return locked ? subjectOf(locked) : code.node.type === 'ForOfStatement' ? source : undefined;
  }
  const call = /^(?:once|finished)$/.test(lastNameOf(code.node)) ? code : source && madeBy(source, /^on$/);
  const [first] = argumentsOf(call);
  return first && !first.node.type.endsWith('Literal') ? subjectOf(first) : undefined;
}

function isLibrarysRequest({ package: name, className }: Value): boolean {
  return className.endsWith('Request') && typeof name === 'string' && name !== 'node';
}

/** A client such as axios, got or superagent has a request of its own, with Node's present one in a field. */
function requestIn(standIn: Value, wait: Wait): Endpoint | undefined {
  const parts = standIn.keys().map((key) => endpointsOf(wait).byValue.get(standIn.object(key)));
  const [only, ...others] = new Set(parts.filter((part) => part?.kind === 'http' && (part.stage ?? part.queue)));
  return others.length === 0 ? only : undefined;
}

function isProgramsOwn({ owner, within }: Wait['holds'][number]): boolean {
  return ([owner, ...within].find((each) => each.package !== undefined) ?? owner).package !== 'node';
}

function labelOf({ name, className }: Value): string {
  return name ?? withArticle(className);
}

/** `response.json()` reads chunks, but the program wants the whole. */
function isInUndici({ task, origin }: Wait): boolean {
  const frames = [...task.frames, ...origin.slice(origin.findLastIndex(({ hidden }) => !hidden) + 1)];
  return frames.some(({ file, functionName }) => UNDICI.test(file ?? '') && functionName?.endsWith('readAllBytes'));
}
