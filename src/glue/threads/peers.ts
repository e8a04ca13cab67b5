import type { Cause } from '../../model/cause.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { titleOf as ownerTitle } from '../owners/titles.js';
import { waitOn, type Endpoint } from '../runtime/endpoints/endpoint.js';
import { endpointsOf } from '../runtime/endpoints/index.js';
import { childTitle, fullOutputOf } from '../runtime/endpoints/process.js';
import type { Glue, Wait, WaitMeaning } from '../types.js';
import { isChild, isWorker, partsBeside, type Placed } from './parts.js';

/** The worker or the child that a wait depends on. */
interface Peer {
  readonly value: Value;
  /** Where the resolver is kept: on the peer itself, or in an owner that has the peer. */
  readonly hold: Placed;
  /** Undefined once it has closed. */
  readonly endpoint: Endpoint | undefined;
}

const LAST_EVENTS = /^(?:exit|close|disconnect|spawn)$/;

/** A wait for a worker or a child, on its own events or in the queue of whatever talks to it. */
export const peerGlue: Glue = {
  name: 'workers and children',
  findCause(wait) {
    const peer = peerOf(wait);
    return (peer && ended(peer, wait)) ?? stalled(peer?.value ?? startedChildOf(wait), wait);
  },
};

/** For a wait that a library keeps: the worker or the child that is to answer it, if that is still there. */
export function waitOnPeer(wait: Wait): WaitMeaning | undefined {
  const peer = peerOf(wait);
  if (!peer?.endpoint || peer.hold.owner.package === 'node') return undefined;
  return waitOn(peer.endpoint, (name) => answerFrom(name, peer.hold));
}

/** The wait on the one child that the wait's resources are parts of. */
export function onlyChildIn(wait: Wait): WaitMeaning | undefined {
  const { byResource } = endpointsOf(wait);
  const [child, ...others] = new Set(wait.resources.flatMap((resource) => byResource.get(resource) ?? []));
  return child?.kind === 'process' && others.length === 0 ? waitOn(child) : undefined;
}

const peerOf = memo((wait: Wait): Peer | undefined => {
  const [hold] = wait.holds;
  const groups = hold ? partsBeside(hold).map((parts) => parts.filter((each) => isWorker(each) || isChild(each))) : [];
  const [value, ...others] = groups.find((group) => group.length > 0) ?? [];
  if (!hold || !value || others.length > 0) return undefined;
  return { value, hold, endpoint: endpointsOf(wait).byValue.get(value) };
});

function ended({ value, hold, endpoint }: Peer, { locals }: Wait): Cause | undefined {
  const how = endingOf(value);
  const isOwn = hold.owner === value;
  // A child that has exited has yet to close while its output is open.
  const isForOutput = isOwn ? hold.key === 'close' || hold.key === 'error' : hold.owner.package === 'node';
  if (!how || (isForOutput && endpoint)) return undefined;
  const name = isChild(value) ? childTitle(value, locals) : value.name ? `${value.name} (a worker)` : 'a worker';
  if (isOwn && LAST_EVENTS.test(hold.key)) {
    const why = `It ${how} already, and the event does not come again.`;
    return { kind: 'missed-event', waitsFor: `the "${hold.key}" event of ${name}`, why };
  }
  return {
    kind: isChild(value) ? 'ended-child' : 'ended-worker',
    waitsFor: isOwn ? `the "${hold.key}" event of ${name}` : isForOutput ? `output of ${name}` : answerFrom(name, hold),
    why: `The ${isChild(value) ? 'child' : 'worker'} ${how}, and this wait was not settled then.`,
  };
}

/** A child that writes to a full pipe stops there. */
function stalled(child: Value | undefined, { locals }: Wait): Cause | undefined {
  const output = child && isChild(child) && child.object('_handle') && fullOutputOf(child);
  if (!child || !output) return undefined;
  const why = `Its ${output} is full and is not being read, so the child stops at its next write.`;
  return { kind: 'stall', waitsFor: childTitle(child, locals), why };
}

function startedChildOf(wait: Wait): Value | undefined {
  const { byResource } = endpointsOf(wait);
  const children = new Set(wait.resources.map((resource) => byResource.get(resource)?.emitters[0]));
  return children.size === 1 ? [...children][0] : undefined;
}

function endingOf(peer: Value): string | undefined {
  if (isWorker(peer)) return peer.object('@kHandle') ? undefined : 'has exited';
  const [signal, code] = [peer.string('signalCode'), peer.number('exitCode')];
  if (signal) return `has been killed by ${signal}`;
  if (code === undefined) return undefined;
  return code < 0 ? 'has failed to start' : `has exited with code ${code}`;
}

function answerFrom(name: string, hold: Placed): string {
  return `an answer from ${name}, through ${ownerTitle(hold)}`;
}
