import { dataProperty } from '../../../engine/preview.js';
import { pushTo } from '../../../model/lists.js';
import type { CallView, ResourceView } from '../../types.js';
import { ownerOf, read, readString } from '../internals.js';
import { startersOf } from '../nearby.js';
import { progress, UNDICI_REQUEST } from '../observe/undici.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { AWAITING_RESPONSE, bodyState } from './http.js';
import { requestLabel } from './request-label.js';
import { resourcesOf, stateOf } from './socket.js';

/** The requests of `fetch` and undici. One whose response has begun has the role `body`. */
export function undiciRequests(inventory: Inventory): Endpoint[] {
  const requests = inventory.ofType(UNDICI_REQUEST);
  const opening = requests.length > 0 ? openingSockets(inventory, requests) : undefined;
  return requests.map((resource) => {
    const request = resource.object;
    const sent = request && progress().get(request);
    const name = requestLabel(
      readString(request, 'method'),
      originOf(request),
      readString(request, 'path') ?? '',
      inventory.locals,
    );
    // A connection that takes a request leaves on it the way to abort it, even where undici publishes nothing.
    if (sent || typeof read(request, 'abort') === 'function') {
      const state = sent?.status ? bodyState(sent.status) : (stateOf(sent?.socket) ?? AWAITING_RESPONSE);
      const facts = { kind: 'http', name, state, ...(sent?.status && { role: 'body' }) };
      return endpoint(resource, facts, [], resourcesOf(sent?.socket, inventory));
    }
    // A pool opens a socket for a request that finds none free, within the same call.
    const own = opening?.get(resource.startedBy)?.shift();
    const socket = own && ownerOf(own.object);
    const state = stateOf(socket) ?? (isUntaken(request) ? 'waiting for a connection' : undefined);
    return endpoint(resource, { kind: 'http', name, state }, [], resourcesOf(socket, inventory));
  });
}

/** A version that does not have the field can't be asked. */
function isUntaken(request: object | undefined): boolean {
  return dataProperty(request, 'abort') === null;
}

function originOf(request: object | undefined): string {
  const origin = read(request, 'origin');
  if (typeof origin === 'string') return origin;
  return origin instanceof URL ? Reflect.get(URL.prototype, 'origin', origin) : '';
}

/** By the call that started a request, and through it the socket. */
function openingSockets(inventory: Inventory, requests: readonly ResourceView[]): Map<CallView | null, ResourceView[]> {
  const starters = new Set(requests.map(({ startedBy }) => startedBy));
  const sockets = new Map<CallView | null, ResourceView[]>();
  for (const resource of inventory.ofType('TCPWRAP', 'PIPEWRAP')) {
    const socket = ownerOf(resource.object);
    if (!read(socket, 'connecting') && read(socket, '_secureEstablished') !== false) continue;
    if (!resource.origin.some(({ file }) => UNDICI.test(file ?? ''))) continue;
    pushTo(sockets, startersOf(resource).find((call) => starters.has(call)) ?? null, resource);
  }
  return sockets;
}

/** Matches the files of the package, and of Node's own copy. */
export const UNDICI = /^node:internal\/deps\/undici\/|[\\/]node_modules[\\/]undici[\\/]/;
