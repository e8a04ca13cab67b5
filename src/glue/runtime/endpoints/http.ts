import { requestLabel } from '../../../format/request-label.js';
import { pushTo } from '../../../model/lists.js';
import { memo } from '../../../model/memo.js';
import { HTTP_REQUEST } from '../../../model/resource-types.js';
import type { Value } from '../../../model/value.js';
import type { ResourceView } from '../../types.js';
import { objectsIn, ownerOf, streamFlag } from '../internals.js';
import { formatShortfall, receivedOf, sentOf, type Shortfall } from './content-length.js';
import { endpoint, type Endpoint, type Queue, type Inventory } from './endpoint.js';
import { originOfRequest, queueNameOf } from './http-origin.js';
import { http2Streams } from './http2.js';
import { resourcesOf, sessionOf, stateOf } from './socket.js';

export const AWAITING_RESPONSE = 'waiting for the response';

export function bodyState(status: number | undefined, received: Shortfall | undefined): string {
  return `${statusPrefix(status)}the body has not ended${received ? `: it has ${formatShortfall(received)}` : ''}`;
}

/** The requests that `node:http` and `node:https` are sending. */
export function httpRequests(inventory: Inventory): Endpoint[] {
  const views = new Map<Value, ResourceView[]>();
  for (const resource of inventory.ofType(HTTP_REQUEST, 'HTTPCLIENTREQUEST', 'TCPWRAP')) {
    const request = requestOf(resource);
    if (request) pushTo(views, request, resource);
  }
  const bySocket = new Map<Value | undefined, Endpoint>();
  const queuesOf = memo((_agent: Value) => new Map<string, Queue>());
  const queueOf = (request: Value): Queue | undefined => {
    const [agent, name] = [request.object('agent'), queueNameOf(request, inventory)];
    if (!agent || name === undefined) return undefined;
    if (!queuesOf(agent).has(name)) queuesOf(agent).set(name, agentQueue(agent, name, bySocket));
    return queuesOf(agent).get(name);
  };
  return [...views].flatMap(([request, [own, ...others]]) => {
    if (request.boolean('upgradeOrConnect')) return [];
    const socket = request.object('socket');
    const name = requestLabel(
      request.string('method'),
      originOfRequest(request, inventory),
      request.string('path') ?? '',
      inventory.locals,
    );
    const facts = { kind: 'http', name, socket, ...progressOf(request, queueOf(request), inventory) };
    const parts = [...others, ...resourcesOf(socket, inventory)];
    const found = endpoint(own!, facts, [request, request.object('res')], parts);
    bySocket.set(socket, found);
    return found;
  });
}

/** The requests that a server is answering, and the streams of HTTP/2 in both directions. */
export function httpExchanges(inventory: Inventory): Endpoint[] {
  return inventory.ofType('TCPWRAP', 'PIPEWRAP').flatMap((resource) => {
    const socket = ownerOf(resource.value);
    const session = sessionOf(socket);
    if (session) return http2Streams(session, resource, inventory);
    const response = socket?.object('_httpMessage');
    const request = response?.object('req');
    if (!request) return [];
    const received = receivedOf(request, inventory.host);
    const facts = {
      kind: 'http',
      socket,
      name: `incoming request ${incomingLabel(request, inventory.locals)}`,
      state: stateOf(socket, inventory) ?? (received && `its body has ${formatShortfall(received)}`),
    };
    return endpoint(resource, facts, [request, response], [inventory.of(response)]);
  });
}

/** `GET /users`. A router takes its own prefix off `url`, and keeps the whole in `originalUrl`. */
export function incomingLabel(request: Value | undefined, locals: boolean): string {
  const url = request?.string('originalUrl') ?? request?.string('url') ?? '';
  return requestLabel(request?.string('method'), '', url, locals);
}

/** On Node 20, a response that has arrived whole is left with only its socket. */
function requestOf({ type, value }: ResourceView): Value | undefined {
  if (type !== 'TCPWRAP') return type === HTTP_REQUEST ? value : value?.object('req');
  const message = ownerOf(value)?.object('_httpMessage');
  return message?.string('path') ? message : undefined;
}

type Progress = Pick<Endpoint, 'state' | 'stage' | 'queue' | 'shortfall'>;

function progressOf(request: Value, queue: Queue | undefined, inventory: Inventory): Progress {
  const [response, socket] = [request.object('res'), request.object('socket')];
  const status = response?.number('statusCode');
  if (response && !response.boolean('complete')) {
    return {
      state: bodyState(status, receivedOf(response, inventory.host)),
      stage: hasReader(response) ? 'body' : 'unread',
    };
  }
  if (response && streamFlag(response, '_readableState', 'endEmitted') === false)
    return { state: `${statusPrefix(status)}the body has not been read`, stage: 'unread' };
  if (queue) return { state: `waiting for a free socket of its agent${queue.limit ? ` (${queue.limit})` : ''}`, queue };
  // An agent may take its time to make a socket, as one does that asks a proxy for a tunnel.
  if (!socket) return { state: 'not yet given a socket' };
  // A mock such as nock gives the request a socket that has no handle, and says that it is connecting.
  const state = socket.object('_handle') ? stateOf(socket, inventory) : 'its socket has no connection of its own';
  if (state) return { state, stage: 'sent' };
  if (!request.boolean('finished')) return { state: 'end() has not been called on the request', stage: 'sent' };
  if (response) return { state: status ? `status ${status}` : 'answered', stage: 'body' };
  const shortfall = sentOf(request, inventory.host);
  return {
    state: shortfall ? `ended after ${formatShortfall(shortfall)}` : AWAITING_RESPONSE,
    stage: 'sent',
    shortfall,
  };
}

/** A saved snapshot may have no numbers. */
function statusPrefix(status: number | undefined): string {
  return status === undefined ? '' : `status ${status}, `;
}

/** Bytes that stay in the buffer of a stream with no listener for them are unread. */
function hasReader(stream: Value): boolean {
  return (
    ['data', 'readable'].some((event) => stream.object('_events', event)) ||
    (stream.number('_readableState', 'length') ?? 0) === 0
  );
}

/** An agent has one limit for each host, and one for all. */
function agentQueue(agent: Value, name: string, bySocket: ReadonlyMap<Value | undefined, Endpoint>): Queue {
  const [sockets, perHost, total] = [
    agent.object('sockets'),
    agent.number('maxSockets'),
    agent.number('maxTotalSockets'),
  ];
  const isHostFull = (sockets?.object(name)?.size ?? 0) >= (perHost ?? Infinity);
  const isAllFull = (agent.number('totalSocketCount') ?? 0) >= (total ?? Infinity);
  const names = isHostFull ? [name] : (sockets?.keys() ?? []);
  return {
    owner: 'its agent',
    limit: isHostFull ? `maxSockets: ${perHost}` : isAllFull ? `maxTotalSockets: ${total}` : undefined,
    users: () =>
      names.flatMap((each) => objectsIn(sockets?.object(each))).flatMap((socket) => bySocket.get(socket) ?? []),
  };
}
