import type { Cause } from '../../model/cause.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { troubleOf } from '../owners/connection.js';
import type { Glue, Wait } from '../types.js';
import { awaitedBy, isFailure } from './awaited.js';
import { causeOfQueue } from './endpoints/agent.js';
import { formatShortfall } from './endpoints/content-length.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { endpointsOf, type Endpoints } from './endpoints/index.js';
import { nativeHandleOf } from './endpoints/socket.js';
import { eventPhrase } from './event.js';
import { heldEndpoint, waitOnHeld } from './held.js';
import { listenersOf } from './internals.js';

type Reason = Omit<Cause, 'waitsFor'>;

/** The usual names by which a handler's callbacks refer to the request that it is answering. */
const EXCHANGE = ['res', 'response', 'req', 'request'];
const MAX_HOPS = 4;
const NEVER_COMES = 'so its server waits for the rest, which never comes.';

/** Why a socket, a request or a server does not move. It speaks only where the heap was read. */
export const connectionGlue: Glue = {
  name: 'connections',
  findCause(wait) {
    const target = heldEndpoint(wait);
    if (!target) return deadSocket(wait);
    const isClosing = target.lingering !== undefined && awaitedBy(wait)?.event === 'close';
    const reason: Reason | undefined = isClosing
      ? { kind: 'stall', why: `A server closes only when its last connection has ended. ${target.lingering()}` }
      : target.queue
        ? reasonOfQueue(target.queue)
        : shortBody(target, wait);
    if (!reason) return target.kind === 'socket' ? deadSocket(wait) : undefined;
    const { subject, event } = waitOnHeld(target, wait);
    return { ...reason, waitsFor: `${event ? 'the ' : ''}${subject}` };
  },
};

const reasonOfQueue = memo(causeOfQueue);

/** A wait on a socket of `node:net` that has no connection, and is making no attempt. */
function deadSocket(wait: Wait): Cause | undefined {
  const { what, object: socket, event } = awaitedBy(wait) ?? {};
  if (socket?.boolean('connecting') !== false || !socket.object('_readableState') || socket.object('_handle'))
    return undefined;
  // A mock may feed a socket that has no handle, and the pipes of a child have causes of their own.
  const isPlain =
    socket.package === 'node' && socket.object('_read')?.package === 'node' && !socket.boolean('_isStdio');
  const isOfChild = listenersOf(socket, 'close').some((each) => each.package === 'node' && each.object('maybeClose'));
  if (!isPlain || isOfChild || what === 'pipeline' || wait.holds.every(isFailure)) return undefined;
  const name = /sock/i.test(socket.name ?? '') ? socket.name! : socket.name ? `socket ${socket.name}` : 'a socket';
  const waitsFor = what === 'event' ? `${event ? 'the ' : ''}${eventPhrase(event, name)}` : `data from ${name}`;
  const why = troubleOf(socket);
  return why === undefined ? undefined : { kind: 'connection-fault', waitsFor, why };
}

/** Follows a request through the servers of this thread, to one that was ended short of its length. */
function shortBody(start: Endpoint, wait: Wait): Reason | undefined {
  if (start.kind !== 'http') return undefined;
  if (start.shortfall)
    return { kind: 'stall', why: `It was ended after ${formatShortfall(start.shortfall)}, ${NEVER_COMES}` };
  const { peers, onward } = linksOf(endpointsOf(wait), wait);
  const sender = start.stage === undefined ? peers.get(start) : undefined;
  if (sender?.shortfall) {
    return {
      kind: 'stall',
      why: `Its sender, in this process, has ended it after ${formatShortfall(sender.shortfall)}.`,
    };
  }
  let request: Endpoint | undefined = start;
  for (let hops = 0; request?.stage === 'sent' && hops < MAX_HOPS; hops++) {
    const served: Endpoint | undefined = peers.get(request);
    request = served && onward.get(served);
    if (!request?.shortfall) continue;
    const own = `A server of this process has it, and waits in turn for ${waitOn(request).subject}.`;
    return { kind: 'stall', why: `${own} That was ended after ${formatShortfall(request.shortfall)}, ${NEVER_COMES}` };
  }
  return undefined;
}

/** For each request, the one at the other end of its connection. For one that is served, the one that was sent for it. */
const linksOf = memo(({ list, byValue }: Endpoints, { host }: Wait) => {
  const requests = list.filter(({ kind, socket }) => kind === 'http' && socket);
  const keyOf = (socket: Value | undefined, isFar: boolean): string | undefined => {
    const { local, peer } = host.factsOf(nativeHandleOf(socket)) ?? {};
    const ends = local && peer && [local, peer].map(({ address, port }) => `${address.replace('::ffff:', '')} ${port}`);
    return (isFar ? ends?.toReversed() : ends)?.join();
  };
  const byEnds = new Map(requests.map((each) => [keyOf(each.socket, false), each]));
  byEnds.delete(undefined);
  const peers = new Map(requests.map((each) => [each, byEnds.get(keyOf(each.socket, true))]));
  const onward = new Map<Endpoint | undefined, Endpoint>();
  for (const request of requests.filter(({ stage }) => stage === 'sent')) {
    const listeners = request.emitters.slice(0, 1).flatMap((emitter) => listenersOf(emitter, 'response'));
    const seen = listeners.flatMap((listener) => EXCHANGE.map((name) => byValue.get(listener.object(name))));
    const served = seen.find((each) => each?.kind === 'http' && each.stage === undefined);
    if (served && !onward.get(served)?.shortfall) onward.set(served, request);
  }
  return { peers, onward };
});
