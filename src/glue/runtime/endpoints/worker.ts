import { WORKER } from '../../../model/resource-types.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

/** Worker threads with their ports, and then the ports that belong to none. */
export function workers(inventory: Inventory): Endpoint[] {
  const noted = new Map(inventory.ofType(WORKER).map((resource) => [resource.value?.object('@kHandle'), resource]));
  const threads = inventory.ofType('WORKER').map((resource) => {
    const own = noted.get(resource.value);
    const worker = own?.value;
    const threadId = resource.value?.number('threadId');
    const ports = ['@kPort', '@kPublicPort'].map((port) => inventory.of(worker?.object(port)));
    const facts = {
      kind: 'worker',
      name: 'worker',
      identity: threadId === undefined ? undefined : `thread ${threadId}`,
      threadId,
    };
    return endpoint(resource, facts, [worker], [own, ...ports]);
  });
  const ports = inventory.ofType('MESSAGEPORT').map((resource) => {
    const isParent = resource.value === inventory.host.parentPort;
    const name = isParent ? 'port to the parent thread' : 'message port';
    return endpoint(resource, { kind: 'worker', name }, [resource.value]);
  });
  return [...threads, ...ports];
}
