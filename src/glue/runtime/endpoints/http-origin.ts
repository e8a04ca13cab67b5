import { hostAndPort } from '../../../format/address.js';
import { memo } from '../../../model/memo.js';
import type { Value } from '../../../model/value.js';
import { objectsIn } from '../internals.js';
import type { Inventory } from './endpoint.js';
import { nativeHandleOf } from './socket.js';

const DEFAULT_PORTS: Readonly<Record<string, number>> = { 'http:': 80, 'https:': 443 };

/** Where a request of `node:http` goes. Its `Host` header is no guide, for the program may put anything there. */
export function originOfRequest(request: Value, inventory: Inventory): string {
  const protocol = request.string('protocol') ?? 'http:';
  const host = request.string('host') ?? 'localhost';
  if (request.string('socketPath')) return `${protocol}//${hostAndPort(host, undefined)}`;
  const socket = request.object('socket');
  const name = (): string => namesIn(inventory)(request.object('agent') ?? request).get(socket ?? request) ?? '';
  return originOf(protocol, host, peerPortOf(socket, host, inventory) ?? portIn(name(), host));
}

/** The same for a client's session of `node:http2`, whose `:authority` header is no better. */
export function originOfSession(session: Value, inventory: Inventory): string {
  const [, host = '', port] = /^\[?(.*?)\]?:(\d+)$/.exec(session.string('@authority') ?? '') ?? [];
  const peerPort = peerPortOf(session.object('@socket'), host, inventory);
  return originOf(session.string('@protocol') ?? 'https:', host, peerPort ?? (Number(port) || undefined));
}

/** The name of the queue in which its agent has put the request, for want of a socket. */
export function queueNameOf(request: Value, inventory: Inventory): string | undefined {
  return request.object('socket') ? undefined : namesIn(inventory)(request.object('agent') ?? request).get(request);
}

function originOf(protocol: string, host: string, port: number | undefined): string {
  const written = port === DEFAULT_PORTS[protocol] ? '' : `:${port ?? '?'}`;
  return `${protocol}//${hostAndPort(host, undefined)}${written}`;
}

/** Undefined when the socket is not connected, or is connected to another host, such as a proxy. */
function peerPortOf(socket: Value | undefined, host: string, inventory: Inventory): number | undefined {
  const { address, port } = inventory.host.factsOf(nativeHandleOf(socket))?.peer ?? {};
  return address === host || socket?.string('_host') === host ? port : undefined;
}

function portIn(name: string, host: string): number | undefined {
  return (name.startsWith(`${host}:`) && Number.parseInt(name.slice(host.length + 1))) || undefined;
}

/** An agent files its sockets and its queued requests under a name that starts with `host:port:`. */
const namesIn = memo((_extraction: Inventory) =>
  memo((agent: Value): Map<Value, string> => {
    const names = new Map<Value, string>();
    for (const lists of [agent.object('sockets'), agent.object('requests')]) {
      for (const name of lists?.keys() ?? []) {
        for (const member of objectsIn(lists?.object(name))) names.set(member, name);
      }
    }
    return names;
  }),
);
