import { hostAndPort } from '../../../format/address.js';
import { formatCount } from '../../../format/quantities.js';
import { pushTo } from '../../../model/lists.js';
import { memo } from '../../../model/memo.js';
import type { Value } from '../../../model/value.js';
import type { ResourceView } from '../../types.js';
import { ownerOf } from '../internals.js';
import { ofOrigin } from '../runtime-call.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

/** TCP, TLS, Unix and UDP sockets, and the WebSocket or the HTTP/2 session that one carries. */
export function sockets(inventory: Inventory): Endpoint[] {
  const streams = inventory.ofType('TCPWRAP', 'PIPEWRAP').map((resource) => {
    const socket = ownerOf(resource.value);
    const webSocket = socket?.object('@websocket');
    const session = sessionOf(socket);
    const noun = webSocket
      ? 'WebSocket'
      : session
        ? 'HTTP/2 connection'
        : socket?.boolean('encrypted')
          ? 'TLS socket'
          : 'socket';
    const facts = { kind: 'socket', name: nameOf(noun, resource, inventory), state: stateOf(socket, inventory) };
    return endpoint(resource, facts, [socket, webSocket, session], resourcesOf(socket, inventory));
  });
  const datagrams = inventory.ofType('UDPWRAP').map((resource) => {
    const { address, port } = inventory.host.factsOf(resource.value)?.local ?? {};
    const name = address && port ? `UDP socket on ${hostAndPort(address, port)}` : 'UDP socket';
    return endpoint(resource, { kind: 'socket', name }, [ownerOf(resource.value)]);
  });
  return [...streams, ...datagrams];
}

/** A socket's handle, and the look-up or the attempt to connect that it waits for. */
export function resourcesOf(socket: Value | undefined, inventory: Inventory): ResourceView[] {
  const own = inventory.of(nativeHandleOf(socket));
  if (!own || !socket?.boolean('connecting')) return own ? [own] : [];
  const host = socket?.string('_host');
  // Until it has a local port, it has made no attempt over TCP.
  const isTrying = Boolean(inventory.host.factsOf(own.value)?.local?.port);
  const wanted = own.type === 'PIPEWRAP' ? 'PIPECONNECTWRAP' : isTrying ? 'TCPCONNECTWRAP' : 'GETADDRINFOREQWRAP';
  const attempts = (attemptsIn(inventory).get(own.startedBy) ?? []).filter(
    (attempt) =>
      attempt.type === wanted &&
      callerOf(attempt) === callerOf(own) &&
      (attempt.type !== 'GETADDRINFOREQWRAP' || attempt.value?.string('hostname') === host),
  );
  return [own, ...attempts];
}

/** Node means to keep it under a symbol, but does not export that one, so the key comes out as "undefined". */
export function sessionOf(socket: Value | undefined): Value | undefined {
  return socket?.object('@kBoundSession') ?? socket?.object('undefined');
}

/** What holds a socket up, when it is more than a peer that sends nothing. */
export function stateOf(socket: Value | undefined, { host }: Inventory): string | undefined {
  const handle = nativeHandleOf(socket);
  if (!socket || !handle) return undefined;
  const facts = host.factsOf(handle);
  if (!facts && socket.boolean('connecting')) return 'not yet connected';
  // Node says `connecting` during a look-up too, and under a mock. A real attempt over TCP has a local port.
  if (socket.boolean('connecting'))
    return facts?.local?.port || handle.className === 'Pipe' ? 'connecting' : 'not connected';
  if (socket.boolean('encrypted') && socket.boolean('_secureEstablished') === false) return 'in the TLS handshake';
  // The stream counts the write in progress whole, and only the handle knows how much of that is left.
  const [all = 0, inProgress = 0] = ['length', 'writelen'].map((key) => socket.number('_writableState', key));
  const unsent = all > 0 && facts ? all - inProgress + (facts.unsentBytes ?? 0) : 0;
  return unsent > 0 ? `${formatCount(unsent, 'byte')} not yet taken by the other end` : undefined;
}

/** The handle that has the connection. That of a TLS socket is one below its own. */
export function nativeHandleOf(socket: Value | undefined): Value | undefined {
  const handle = socket?.object('_handle');
  return socket?.boolean('encrypted') ? (handle?.object('_parent') ?? handle) : handle;
}

function nameOf(noun: string, resource: ResourceView, inventory: Inventory): string {
  const socket = ownerOf(resource.value);
  const server = socket?.object('server');
  const peer = inventory.host.factsOf(resource.value)?.peer;
  if (server) {
    // The peer's port says nothing, and would keep alike connections from folding.
    const { port } = inventory.host.factsOf(resource.value)?.local ?? {};
    const place = port ? `port ${port}` : (server.string('_pipeName') ?? 'a server');
    return `${noun} accepted on ${place}${peer ? ` from ${peer.address}` : ''}`;
  }
  const attempts = resourcesOf(socket, inventory).slice(1);
  // Where any of several may be its own, they must agree.
  const places = new Set(attempts.map(({ value }) => `${value?.string('address')} ${value?.number('port')}`));
  const attempt = places.size === 1 ? attempts[0]?.value : undefined;
  const host = socket?.string('_host') ?? peer?.address ?? attempt?.string('address');
  if (resource.type === 'PIPEWRAP')
    return `${noun === 'socket' ? 'pipe or Unix socket' : noun}${host ? ` to ${host}` : ''}`;
  return host ? `${noun} to ${hostAndPort(host, peer?.port ?? attempt?.number('port'))}` : noun;
}

/** Nothing leads from a socket to its attempt, but one line of one call starts both. */
const attemptsIn = memo((inventory: Inventory) => {
  const attempts = new Map<unknown, ResourceView[]>();
  for (const attempt of inventory.ofType('TCPCONNECTWRAP', 'PIPECONNECTWRAP', 'GETADDRINFOREQWRAP')) {
    pushTo(attempts, attempt.startedBy, attempt);
  }
  return attempts;
});

const callerOf = memo(({ origin }: ResourceView) => ofOrigin(origin).callers.at(-1));
