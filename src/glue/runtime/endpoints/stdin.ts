import { ownerOf, read } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

/** The process's own input, and its channel to the parent that forked it. */
export function standardInput(inventory: Inventory): Endpoint[] {
  // Reading `process.stdin` would open it, so it is found by its descriptor.
  const inputs = inventory
    .ofType('TTYWRAP', 'PIPEWRAP', 'TCPWRAP')
    .filter(({ object }) => read(ownerOf(object), 'fd') === 0);
  const channel = inventory.of(read(process, '@kChannelHandle'));
  return [
    ...inputs.map((resource) => {
      const identity = resource.type === 'TTYWRAP' ? 'a terminal' : 'a pipe';
      return endpoint(resource, { kind: 'stream', name: 'stdin', identity }, [ownerOf(resource.object)]);
    }),
    ...(channel ? [endpoint(channel, { kind: 'process', name: 'channel to the parent process' }, [process])] : []),
  ];
}
