import { addressOf, hostAndPort } from '../../../engine/socket-address.js';
import { formatCount } from '../../../format/quantities.js';
import { pushTo } from '../../../model/lists.js';
import { memo } from '../../../model/memo.js';
import type { ResourceView } from '../../types.js';
import { ownerOf, read, readNumber, readObject, readString } from '../internals.js';
import { ofOrigin } from '../runtime-call.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

/** TCP, TLS, Unix and UDP sockets, and the WebSocket or the HTTP/2 session that one carries. */
export function sockets(inventory: Inventory): Endpoint[] {
  const streams = inventory.ofType('TCPWRAP', 'PIPEWRAP').map((resource) => {
    const socket = ownerOf(resource.object);
    const webSocket = readObject(socket, '@websocket');
    const session = sessionOf(socket);
    const noun = webSocket
      ? 'WebSocket'
      : session
        ? 'HTTP/2 connection'
        : read(socket, 'encrypted')
          ? 'TLS socket'
          : 'socket';
    const facts = { kind: 'socket', name: nameOf(noun, resource, inventory), state: stateOf(socket) };
    return endpoint(resource, facts, [socket, webSocket, session], resourcesOf(socket, inventory));
  });
  const datagrams = inventory.ofType('UDPWRAP').map((resource) => {
    const { address, port } = addressOf(resource.object, 'getsockname');
    const name = address && port ? `UDP socket on ${hostAndPort(address, port)}` : 'UDP socket';
    return endpoint(resource, { kind: 'socket', name }, [ownerOf(resource.object)]);
  });
  return [...streams, ...datagrams];
}

/** A socket's handle, and the look-up or the attempt to connect that it waits for. */
export function resourcesOf(socket: object | undefined, inventory: Inventory): ResourceView[] {
  const handle = readObject(socket, '_handle');
  const own = inventory.of(readObject(handle, '_parent') ?? handle);
  if (!own || !read(socket, 'connecting')) return own ? [own] : [];
  const host = readString(socket, '_host');
  const attempts = (attemptsIn(inventory).get(own.startedBy) ?? []).filter(
    (attempt) =>
      callerOf(attempt) === callerOf(own) &&
      (attempt.type !== 'GETADDRINFOREQWRAP' || read(attempt.object, 'hostname') === host),
  );
  return [own, ...attempts];
}

/** Node means to keep it under a symbol, but does not export that one, so the key comes out as "undefined". */
export function sessionOf(socket: object | undefined): object | undefined {
  return readObject(socket, '@kBoundSession') ?? readObject(socket, 'undefined');
}

/** What holds a socket up, when it is more than a peer that sends nothing. */
export function stateOf(socket: object | undefined): string | undefined {
  const handle = readObject(socket, '_handle');
  if (!handle) return undefined;
  const native = readObject(handle, '_parent') ?? handle;
  if (read(socket, 'connecting')) return isAttempting(native) ? 'connecting' : 'not connected';
  if (read(socket, 'encrypted') && read(socket, '_secureEstablished') === false) return 'in the TLS handshake';
  const unsent = unsentBytes(socket, native);
  return unsent > 0 ? `${formatCount(unsent, 'byte')} not yet taken by the other end` : undefined;
}

/** Node says `connecting` during a look-up too, and under a mock. A real attempt over TCP has a local port. */
function isAttempting(handle: object): boolean {
  return !read(handle, 'getsockname') || Boolean(addressOf(handle, 'getsockname').port);
}

/** The stream counts the write in progress whole, and only the handle knows how much of that is left. */
function unsentBytes(socket: object | undefined, handle: object): number {
  const [all = 0, inProgress = 0] = ['length', 'writelen'].map((key) => readNumber(socket, '_writableState', key));
  // On a native handle, this is an accessor of Node's.
  const left: unknown = all > 0 && ownerOf(handle) ? Reflect.get(handle, 'writeQueueSize') : 0;
  return all - inProgress + (typeof left === 'number' ? left : 0);
}

function nameOf(noun: string, resource: ResourceView, inventory: Inventory): string {
  const socket = ownerOf(resource.object);
  const server = readObject(socket, 'server');
  const peer = addressOf(resource.object, 'getpeername');
  if (server) {
    // The peer's port says nothing, and would keep alike connections from folding.
    const { port } = addressOf(resource.object, 'getsockname');
    const place = port ? `port ${port}` : (readString(server, '_pipeName') ?? 'a server');
    return `${noun} accepted on ${place}${peer.address ? ` from ${peer.address}` : ''}`;
  }
  const attempts = resourcesOf(socket, inventory).slice(1);
  const attempt = attempts.length === 1 ? attempts[0]?.object : undefined;
  const host = readString(socket, '_host') ?? peer.address ?? readString(attempt, 'address');
  if (resource.type === 'PIPEWRAP')
    return `${noun === 'socket' ? 'pipe or Unix socket' : noun}${host ? ` to ${host}` : ''}`;
  return host ? `${noun} to ${hostAndPort(host, peer.port ?? readNumber(attempt, 'port'))}` : noun;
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
