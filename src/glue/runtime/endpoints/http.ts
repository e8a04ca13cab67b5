import { pushTo } from '../../../model/lists.js';
import type { ResourceView } from '../../types.js';
import { ownerOf, read, readNumber, readObject, readString, streamFlag } from '../internals.js';
import { HTTP_REQUEST } from '../observe/objects.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { isQueued, originOfRequest } from './http-origin.js';
import { http2Streams } from './http2.js';
import { requestLabel } from './request-label.js';
import { resourcesOf, sessionOf, stateOf } from './socket.js';

export const AWAITING_RESPONSE = 'waiting for the response';

export function bodyState(status: number | undefined): string {
  return `status ${status}, the body has not ended`;
}

/** The requests that `node:http` and `node:https` are sending. */
export function httpRequests(inventory: Inventory): Endpoint[] {
  const views = new Map<object, ResourceView[]>();
  for (const resource of inventory.ofType(HTTP_REQUEST, 'HTTPCLIENTREQUEST', 'TCPWRAP')) {
    const request = requestOf(resource);
    if (request) pushTo(views, request, resource);
  }
  return [...views].flatMap(([request, [own, ...others]]) => {
    if (read(request, 'upgradeOrConnect')) return [];
    const socket = readObject(request, 'socket');
    const name = requestLabel(
      readString(request, 'method'),
      originOfRequest(request, inventory),
      readString(request, 'path') ?? '',
      inventory.locals,
    );
    const facts = { kind: 'http', name, state: progressOf(request, socket, inventory) };
    const parts = [...others, ...resourcesOf(socket, inventory)];
    return endpoint(own!, facts, [request, readObject(request, 'res')], parts);
  });
}

/** The requests that a server is answering, and the streams of HTTP/2 in both directions. */
export function httpExchanges(inventory: Inventory): Endpoint[] {
  return inventory.ofType('TCPWRAP', 'PIPEWRAP').flatMap((resource) => {
    const socket = ownerOf(resource.object);
    const session = sessionOf(socket);
    if (session) return http2Streams(session, resource, inventory);
    const response = readObject(socket, '_httpMessage');
    const request = readObject(response, 'req');
    if (!request) return [];
    const facts = {
      kind: 'http',
      name: `incoming request ${incomingLabel(request, inventory.locals)}`,
      state: stateOf(socket),
    };
    return endpoint(resource, facts, [request, response]);
  });
}

/** `GET /users`. A router takes its own prefix off `url`, and keeps the whole in `originalUrl`. */
export function incomingLabel(request: object | undefined, locals: boolean): string {
  const url = readString(request, 'originalUrl') ?? readString(request, 'url') ?? '';
  return requestLabel(readString(request, 'method'), '', url, locals);
}

/** On Node 20, a response that has arrived whole is left with only its socket. */
function requestOf({ type, object }: ResourceView): object | undefined {
  if (type !== 'TCPWRAP') return type === HTTP_REQUEST ? object : readObject(object, 'req');
  const message = readObject(ownerOf(object), '_httpMessage');
  return readString(message, 'path') ? message : undefined;
}

function progressOf(request: object, socket: object | undefined, inventory: Inventory): string {
  const response = readObject(request, 'res');
  const status = readNumber(response, 'statusCode');
  if (response && !read(response, 'complete')) return bodyState(status);
  if (response && !streamFlag(response, '_readableState', 'endEmitted'))
    return `status ${status}, the body has not been read`;
  // An agent may take its time to make a socket, as one does that asks a proxy for a tunnel.
  if (!socket)
    return isQueued(request, inventory) ? 'waiting for a free socket of its agent' : 'not yet given a socket';
  // A mock such as nock gives the request a socket that has no handle, and says that it is connecting.
  const state = read(socket, '_handle') ? stateOf(socket) : 'its socket has no connection of its own';
  if (state) return state;
  if (!read(request, 'finished')) return 'end() has not been called on the request';
  return response ? `status ${status}` : AWAITING_RESPONSE;
}
