import { addressOf, hostAndPort } from '../../../engine/socket-address.js';
import { formatCount } from '../../../format/quantities.js';
import { pushTo } from '../../../model/lists.js';
import type { ResourceView } from '../../types.js';
import { ownerOf, read, readNumber, readObject, readString } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { incomingLabel } from './http.js';

const MAX_DELAY = 2 ** 31 - 1;

/** A server stands for the connections that it accepted, which have no origin of their own. */
export function servers(inventory: Inventory): Endpoint[] {
  const accepted = new Map<object | undefined, ResourceView[]>();
  for (const resource of inventory.ofType('TCPWRAP', 'PIPEWRAP')) {
    const server = readObject(ownerOf(resource.object), 'server');
    if (server) pushTo(accepted, server, resource);
  }
  const listening = inventory.ofType('TCPSERVERWRAP', 'PIPESERVERWRAP').map((resource) => {
    const server = ownerOf(resource.object);
    const connections = accepted.get(server) ?? [];
    accepted.delete(server);
    const { address, port } = addressOf(resource.object, 'getsockname');
    const isEverywhere = address === '::' || address === '0.0.0.0';
    const place = address
      ? isEverywhere
        ? `port ${port}`
        : hostAndPort(address, port)
      : readString(server, '_pipeName');
    const name = `${nounOf(server)} listening${place ? ` on ${place}` : ''}`;
    return endpoint(resource, { kind: 'server', name, state: stateOf(connections, inventory) }, [server], connections);
  });
  // A server that was told to close has no handle, and waits for its last connection to end.
  const closing = [...accepted].map(([server, connections]) => {
    const { port } = addressOf(connections[0]!.object, 'getsockname');
    const name = `${nounOf(server)}${port ? ` on port ${port}` : ''}`;
    return endpoint(
      connections[0]!,
      { kind: 'server', name, state: stateOf(connections, inventory) },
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
function standsForServer({ object, origin }: ResourceView): boolean {
  if (readNumber(object, '_repeat') !== MAX_DELAY) return false;
  return (
    origin.findLast(({ file }) => !/^node:(?:internal\/)?(?:timers|async_hooks)$/.test(file ?? ''))?.file ===
    'node:internal/cluster/child'
  );
}

function nounOf(server: object | undefined): string {
  if (read(server, 'requestTimeout') === undefined) return 'server';
  return read(server, '_sharedCreds') ? 'HTTPS server' : 'HTTP server';
}

/** A handler that returns without answering leaves no task, so this is all that shows of it. */
function stateOf(connections: readonly ResourceView[], { locals }: Inventory): string | undefined {
  if (connections.length === 0) return undefined;
  // The server's own count has those that it accepted before tracking began.
  const count = readNumber(ownerOf(connections[0]!.object), 'server', '_connections') ?? 0;
  const open = `${formatCount(Math.max(count, connections.length), 'connection')} open`;
  const [first, ...others] = connections
    .map(({ object }) => readObject(ownerOf(object), '_httpMessage'))
    .filter((response) => response && !read(response, 'finished'));
  if (!first) return open;
  const more = others.length > 0 ? ` and ${formatCount(others.length, 'more request')}` : '';
  return `${open}, ${incomingLabel(readObject(first, 'req'), locals)}${more} not yet answered in full`;
}
