import { addressOf, hostAndPort } from '../../../engine/socket-address.js';
import { memo } from '../../../model/memo.js';
import { read, readObject, readString } from '../internals.js';
import type { Inventory } from './endpoint.js';

const DEFAULT_PORTS: Readonly<Record<string, number>> = { 'http:': 80, 'https:': 443 };

/** Where a request of `node:http` goes. Its `Host` header is no guide, for the program may put anything there. */
export function originOfRequest(request: object, inventory: Inventory): string {
  const protocol = readString(request, 'protocol') ?? 'http:';
  const host = readString(request, 'host') ?? 'localhost';
  if (readString(request, 'socketPath')) return `${protocol}//${hostAndPort(host, undefined)}`;
  const socket = readObject(request, 'socket');
  const name = (): string => namesIn(inventory)(readObject(request, 'agent') ?? request).get(socket ?? request) ?? '';
  return originOf(protocol, host, peerPortOf(socket, host) ?? portIn(name(), host));
}

/** The same for a client's session of `node:http2`, whose `:authority` header is no better. */
export function originOfSession(session: object): string {
  const [, host = '', port] = /^\[?(.*?)\]?:(\d+)$/.exec(readString(session, '@authority') ?? '') ?? [];
  const peerPort = peerPortOf(readObject(session, '@socket'), host);
  return originOf(readString(session, '@protocol') ?? 'https:', host, peerPort ?? (Number(port) || undefined));
}

/** Whether its agent has put the request in a queue, for want of a socket. */
export function isQueued(request: object, inventory: Inventory): boolean {
  return namesIn(inventory)(readObject(request, 'agent') ?? request).has(request);
}

function originOf(protocol: string, host: string, port: number | undefined): string {
  const written = port === DEFAULT_PORTS[protocol] ? '' : `:${port ?? '?'}`;
  return `${protocol}//${hostAndPort(host, undefined)}${written}`;
}

/** Undefined when the socket is not connected, or is connected to another host, such as a proxy. */
function peerPortOf(socket: object | undefined, host: string): number | undefined {
  const { address, port } = addressOf(read(socket, '_handle'), 'getpeername');
  return address === host || readString(socket, '_host') === host ? port : undefined;
}

function portIn(name: string, host: string): number | undefined {
  return (name.startsWith(`${host}:`) && Number.parseInt(name.slice(host.length + 1))) || undefined;
}

/** An agent files its sockets and its queued requests under a name that starts with `host:port:`. */
const namesIn = memo((_extraction: Inventory) =>
  memo((agent: object): Map<unknown, string> => {
    const names = new Map<unknown, string>();
    for (const lists of [readObject(agent, 'sockets'), readObject(agent, 'requests')]) {
      for (const name of Object.keys(lists ?? {})) {
        const list = read(lists, name);
        if (Array.isArray(list)) for (const member of list) names.set(member, name);
      }
    }
    return names;
  }),
);
