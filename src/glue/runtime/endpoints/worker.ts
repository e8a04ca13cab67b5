import { read, readObject } from '../internals.js';
import { WORKER } from '../observe/objects.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

/** Worker threads with their ports, and then the ports that belong to none. */
export function workers(inventory: Inventory): Endpoint[] {
  const noted = new Map(inventory.ofType(WORKER).map((resource) => [read(resource.object, '@kHandle'), resource]));
  const threads = inventory.ofType('WORKER').map((resource) => {
    const own = noted.get(resource.object);
    const worker = own?.object;
    const threadId = read(resource.object, 'threadId') as number | undefined;
    const ports = ['@kPort', '@kPublicPort'].map((port) => inventory.of(readObject(worker, port)));
    const facts = { kind: 'worker', name: 'worker', identity: `thread ${threadId}`, threadId };
    return endpoint(resource, facts, [worker], [own, ...ports]);
  });
  const ports = inventory
    .ofType('MESSAGEPORT')
    .map((resource) => endpoint(resource, { kind: 'worker', name: 'message port' }, [resource.object]));
  return [...threads, ...ports];
}
