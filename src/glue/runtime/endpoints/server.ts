import { hostAndPort } from '../../../format/address.js';
import { formatCount } from '../../../format/quantities.js';
import { pushTo } from '../../../model/lists.js';
import type { Value } from '../../../model/value.js';
import type { ResourceView } from '../../types.js';
import { ownerOf } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { incomingLabel } from './http.js';
import { sessionOf } from './socket.js';

const MAX_NAMED = 3;
const MAX_DELAY = 2 ** 31 - 1;

/** A server stands for the connections that it accepted, which have no origin of their own. */
export function servers(inventory: Inventory): Endpoint[] {
  const accepted = new Map<Value | undefined, ResourceView[]>();
  for (const resource of inventory.ofType('TCPWRAP', 'PIPEWRAP')) {
    const server = ownerOf(resource.value)?.object('server');
    if (server) pushTo(accepted, server, resource);
  }
  const listening = inventory.ofType('TCPSERVERWRAP', 'PIPESERVERWRAP').map((resource) => {
    const server = ownerOf(resource.value);
    const connections = accepted.get(server) ?? [];
    accepted.delete(server);
    const { address, port } = inventory.host.factsOf(resource.value)?.local ?? {};
    const isEverywhere = address === '::' || address === '0.0.0.0';
    const place = address ? (isEverywhere ? `port ${port}` : hostAndPort(address, port)) : server?.string('_pipeName');
    const name = `${nounOf(server)} listening${place ? ` on ${place}` : ''}`;
    return endpoint(resource, { kind: 'server', name, state: stateOf(connections, inventory) }, [server], connections);
  });
  // A server that was told to close has no handle, and waits for its last connection to end.
  const closing = [...accepted].map(([server, connections]) => {
    const { port } = inventory.host.factsOf(connections[0]!.value)?.local ?? {};
    const isClosing = server?.object('_handle') === undefined;
    const lingering = (): string => lingeringOf(connections, inventory);
    const name = `${nounOf(server)}${port ? ` on port ${port}` : ''}`;
    return endpoint(
      connections[0]!,
      { kind: 'server', name, state: stateOf(connections, inventory), ...(isClosing && { lingering }) },
      [server],
      connections,
    );
  });
  const inCluster = inventory
    .ofType('Timeout')
    .filter(standsForServer)
    .map((timer) => endpoint(timer, { kind: 'server', name: "server listening through the cluster's primary" }));
  return [...listening, ...closing, ...inCluster];
}

/** Where the primary accepts the connections, a worker's server has no handle. A timer holds the worker open for it. */
function standsForServer({ value }: ResourceView): boolean {
  const callback = value?.number('_repeat') === MAX_DELAY ? value.object('_onTimeout') : undefined;
  // Its callback is `Function.prototype`.
  return callback?.keys().includes('bind') ?? false;
}

function nounOf(server: Value | undefined): string {
  if (server?.number('requestTimeout') === undefined) return 'server';
  return server.object('_sharedCreds') ? 'HTTPS server' : 'HTTP server';
}

/** A handler that returns without answering leaves no task, so this is all that shows of it. */
function stateOf(connections: readonly ResourceView[], { locals }: Inventory): string | undefined {
  if (connections.length === 0) return undefined;
  // The server's own count has those that it accepted before tracking began.
  const count = ownerOf(connections[0]!.value)?.number('server', '_connections') ?? 0;
  const open = `${formatCount(Math.max(count, connections.length), 'connection')} open`;
  const [first, ...others] = connections
    .map(({ value }) => ownerOf(value)?.object('_httpMessage'))
    .filter((response) => response && !response.boolean('finished'));
  if (!first) return open;
  const more = others.length > 0 ? ` and ${formatCount(others.length, 'more request')}` : '';
  return `${open}, ${incomingLabel(first.object('req'), locals)}${more} not yet answered in full`;
}

/** `Still open: GET /events, not yet answered in full; 2 × a WebSocket from 10.0.0.7.` */
function lingeringOf(connections: readonly ResourceView[], { host, locals }: Inventory): string {
  const counts = new Map<string, number>();
  for (const { value } of connections) {
    const peer = host.factsOf(value)?.peer;
    const text = useOf(ownerOf(value), peer ? ` from ${peer.address.replace('::ffff:', '')}` : '', locals);
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const groups = [...counts].sort(([one, a], [other, b]) => b - a || one.localeCompare(other));
  const named = groups.slice(0, MAX_NAMED).map(([text, count]) => (count > 1 ? `${count} × ${text}` : text));
  const rest = groups.slice(MAX_NAMED).reduce((sum, [, count]) => sum + count, 0);
  return `Still open: ${[...named, ...(rest > 0 ? [`${rest} more`] : [])].join('; ')}.`;
}

function useOf(socket: Value | undefined, from: string, locals: boolean): string {
  const request = socket?.object('_httpMessage', 'req');
  if (request) return `${incomingLabel(request, locals)}${from}, not yet answered in full`;
  if (socket?.object('@websocket')) return `a WebSocket${from}`;
  if (sessionOf(socket)) return `an HTTP/2 connection${from}`;
  if (socket?.object('parser')) return `a connection${from} with no request in progress`;
  // Its end is behind those bytes, so it stays open even when the peer has left.
  const isUnread = (socket?.number('_readableState', 'length') ?? 0) > 0 && !socket?.object('_events', 'data');
  return `a connection${from}${isUnread ? ' that has unread bytes' : ''}`;
}
