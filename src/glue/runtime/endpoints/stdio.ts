import { ownerOf } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { stateOf } from './socket.js';

export const STDIO = ['stdin', 'stdout', 'stderr'] as const;

const IDENTITIES: Readonly<Record<string, string>> = { TTYWRAP: 'a terminal', PIPEWRAP: 'a pipe', TCPWRAP: 'a socket' };

/** The process's own standard streams, and its channel to the parent that forked it. */
export function standardStreams(inventory: Inventory): Endpoint[] {
  // Reading `process.stdin` would open it, so they are found by their descriptors.
  const streams = inventory.ofType(...Object.keys(IDENTITIES)).flatMap((resource) => {
    const stream = ownerOf(resource.value);
    const name = STDIO[stream?.number('fd') ?? -1];
    const identity = IDENTITIES[resource.type];
    return name
      ? endpoint(resource, { kind: 'stream', name, identity, state: stateOf(stream, inventory) }, [stream])
      : [];
  });
  const { process } = inventory.host;
  const channel = inventory.of(process?.object('@kChannelHandle'));
  if (!channel) return streams;
  return [...streams, endpoint(channel, { kind: 'process', name: 'channel to the parent process' }, [process])];
}
