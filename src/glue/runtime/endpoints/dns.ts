import { endpoint, type Endpoint, type Inventory } from './endpoint.js';

/** Look-ups through the system's resolver, and queries to a name server. */
export function lookUps(inventory: Inventory): Endpoint[] {
  return inventory.ofType('GETADDRINFOREQWRAP', 'GETNAMEINFOREQWRAP', 'QUERYWRAP').map((resource) => {
    const host = resource.value?.string('hostname');
    const record = /^query(\w+)/.exec(resource.value?.string('bindingName') ?? '')?.[1]?.toUpperCase();
    const name = host ? `DNS look-up of ${host}` : 'DNS look-up';
    return endpoint(resource, { kind: 'dns', name, identity: record && `${record} record` });
  });
}
