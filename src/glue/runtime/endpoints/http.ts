import { types } from 'node:util';
import { addressOf, hostAndPort } from '../../../engine/socket-address.js';
import { pushTo } from '../../../model/lists.js';
import type { ResourceView } from '../../types.js';
import { ownerOf, read, readNumber, readObject, readString } from '../internals.js';
import { HTTP_REQUEST } from '../observe/objects.js';
import { requestLabel } from './request-label.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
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
      originOf(request),
      readString(request, 'path') ?? '',
      inventory.locals,
    );
    const facts = { kind: 'http', name, state: progressOf(request, socket) };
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

function http2Streams(session: object, resource: ResourceView, { locals }: Inventory): Endpoint[] {
  const streams = read(session, '@state', 'streams');
  return (types.isMap(streams) ? ([...streams.values()] as object[]) : []).map((stream) => {
    const [method, scheme, authority, path] = [':method', ':scheme', ':authority', ':path'].map((header) =>
      readString(stream, '@sent-headers', header),
    );
    const name = authority ? requestLabel(method, `${scheme}://${authority}`, path ?? '', locals) : 'incoming request';
    return endpoint(resource, { kind: 'http', name, identity: 'HTTP/2' }, [stream]);
  });
}

function originOf(request: object | undefined): string {
  const host = readString(request, 'host') ?? 'localhost';
  const { port } = addressOf(read(request, 'socket', '_handle'), 'getpeername');
  // The header has the port before the socket does, but the program may have set it to another host.
  const header = readString(request, '@kOutHeaders', 'host', '1');
  const isOwn = header?.replace(/:\d+$/, '') === hostAndPort(host, undefined);
  return `${readString(request, 'protocol') ?? 'http:'}//${isOwn ? header : hostAndPort(host, port)}`;
}

function progressOf(request: object | undefined, socket: object | undefined): string {
  const response = readObject(request, 'res');
  const status = readNumber(response, 'statusCode');
  if (response) return read(response, 'complete') ? `status ${status}, the body has not been read` : bodyState(status);
  if (!socket) return 'waiting for a free socket of its agent';
  return (
    stateOf(socket) ?? (read(request, 'finished') ? AWAITING_RESPONSE : 'end() has not been called on the request')
  );
}
