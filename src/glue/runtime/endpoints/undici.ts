import { requestLabel } from '../../../format/request-label.js';
import { memo } from '../../../model/memo.js';
import { UNDICI_POOL, UNDICI_REQUEST } from '../../../model/resource-types.js';
import type { Value } from '../../../model/value.js';
import type { ResourceView } from '../../types.js';
import { listenersOf, objectsIn, ownerOf } from '../internals.js';
import { shortfallOf } from './content-length.js';
import { endpoint, type Endpoint, type Queue, type Inventory } from './endpoint.js';
import { AWAITING_RESPONSE, bodyState } from './http.js';
import { resourcesOf, stateOf } from './socket.js';
import { partsOf } from './undici-parts.js';

const QUEUED = 'waiting for a connection';
const MAX_QUEUED = 1_000_000;

/** The requests of `fetch` and undici. One whose response has begun has the role `body`. */
export function undiciRequests(inventory: Inventory): Endpoint[] {
  const requests = inventory.ofType(UNDICI_REQUEST);
  if (requests.length === 0) return [];
  const connections = connectionsIn(inventory);
  const made = new Map<Value, Endpoint>();
  const usersOf = (clients: readonly Value[]): Endpoint[] =>
    clients
      .flatMap((client) => objectsIn(client.object('@queue')))
      .flatMap((request) => made.get(request) ?? [])
      .filter(({ stage }) => stage);
  const queueOf = memo((client: Value): Queue => ({
    owner: 'its client',
    limit: undefined,
    users: () => usersOf([client]),
  }));
  for (const resource of requests) {
    const request = resource.value!;
    const { client, socket } = connections.get(request) ?? {};
    // A connection that takes a request leaves on it the way to abort it.
    const progress = request.object('abort') ? progressOf(request, client, inventory) : undefined;
    // A version that does not have the field can't be asked.
    const isUntaken = !progress && request.read('abort').state === 'present';
    const waiting = {
      state: stateOf(socket, inventory) ?? (isUntaken ? QUEUED : undefined),
      queue: isUntaken && client && client.object('@socket') ? queueOf(client) : undefined,
    };
    const facts = { ...factsOf(request, request.object('@handler'), inventory), socket, ...(progress ?? waiting) };
    made.set(request, endpoint(resource, facts, [], waiting.queue ? [] : resourcesOf(socket, inventory)));
  }
  return [...made.values(), ...inventory.ofType(UNDICI_POOL).flatMap((pool) => queuedIn(pool, usersOf, inventory))];
}

function factsOf(
  request: Value,
  handler: Value | undefined,
  { locals }: Inventory,
  url?: Value,
): Pick<Endpoint, 'kind' | 'name' | 'holders'> {
  const name = requestLabel(request.string('method'), originOf(request, url), request.string('path') ?? '', locals);
  return { kind: 'http', name, holders: () => [request, ...partsOf(handler)] };
}

/** Over HTTP/1.1, the socket's parser is at the response to the client's first request. */
function progressOf(request: Value, client: Value | undefined, inventory: Inventory): Partial<Endpoint> {
  const socket = client?.object('@socket');
  const isFirst = client?.object('@queue', String(client.number('@running index'))) === request;
  const parser = isFirst ? socket?.object('@parser') : undefined;
  const status = parser?.number('statusCode') ?? inventory.host.factsOf(request)?.status ?? 0;
  if (status >= 200) {
    const length = parser?.number('contentLength') ?? Number(parser?.string('contentLength'));
    const state = bodyState(status, shortfallOf(parser?.number('bytesRead'), length));
    return { state, role: 'body', stage: parser?.boolean('paused') ? 'unread' : 'body' };
  }
  // Over HTTP/2 only the tracker sees a response come, and a saved snapshot may have no numbers.
  const isKnown = socket?.object('@parser')
    ? socket.read('@parser', 'statusCode').state === 'present'
    : inventory.of(request)?.object;
  return { state: stateOf(socket, inventory) ?? (isKnown ? AWAITING_RESPONSE : 'sent'), stage: 'sent' };
}

/** A full pool keeps a request's options and its handler in a chain of ring buffers, and makes nothing of them yet. */
function queuedIn(
  resource: ResourceView,
  usersOf: (clients: readonly Value[]) => Endpoint[],
  inventory: Inventory,
): Endpoint[] {
  const pool = resource.value!;
  const connections = pool.number('@connections');
  const limit = connections === undefined ? undefined : `connections: ${connections}`;
  const queue = { owner: 'its pool', limit, users: () => usersOf(objectsIn(pool.object('@clients'))) };
  const items: Value[] = [];
  for (let ring = pool.object('@queue', 'tail'); ring && items.length < MAX_QUEUED; ring = ring.object('next')) {
    items.push(...objectsIn(ring.object('list')));
  }
  return items.flatMap((item) => {
    const options = item.object('opts');
    if (!options) return [];
    const facts = factsOf(options, item.object('handler'), inventory, pool.object('@url'));
    const holders = (): (Value | undefined)[] => [item, ...facts.holders!().slice(1)];
    return endpoint(resource, {
      ...facts,
      holders,
      queue,
      state: `${QUEUED} of its pool${limit ? ` (${limit})` : ''}`,
    });
  });
}

function originOf(request: Value, fallback: Value | undefined): string {
  const href = (request.object('origin') ?? fallback)?.string('#context', 'href');
  return request.string('origin') ?? (href && URL.canParse(href) ? new URL(href).origin : '');
}

/** For each request, the client that was given it, and that client's socket. */
function connectionsIn(inventory: Inventory): Map<Value, { client: Value; socket: Value }> {
  const connections = new Map<Value, { client: Value; socket: Value }>();
  for (const socket of inventory.ofType('TCPWRAP', 'PIPEWRAP').flatMap(({ value }) => ownerOf(value) ?? [])) {
    const client = socket.object('@client') ?? openerOf(socket);
    if (!client) continue;
    for (const request of objectsIn(client.object('@queue'))) connections.set(request, { client, socket });
  }
  return connections;
}

/** Until a socket is ready, only the callback that will hand it over has its client. */
function openerOf(socket: Value): Value | undefined {
  if (!socket.boolean('connecting') && socket.boolean('_secureEstablished') !== false) return undefined;
  const listeners = ['connect', 'secureConnect'].flatMap((event) => listenersOf(socket, event));
  return listeners.map((listener) => listener.object('callback', 'client')).find((client) => client?.object('@queue'));
}

/** Matches the files of the package, and of Node's own copy. */
export const UNDICI = /^node:internal\/deps\/undici\/|[\\/]node_modules[\\/]undici[\\/]/;
