import { memo } from '../../../model/memo.js';
import type { Value } from '../../../model/value.js';
import type { ResourceView, Wait } from '../../types.js';
import { cryptoJobs } from './crypto.js';
import { lookUps } from './dns.js';
import { Inventory, type Endpoint } from './endpoint.js';
import { files } from './file.js';
import { httpExchanges, httpRequests } from './http.js';
import { childProcesses } from './process.js';
import { servers } from './server.js';
import { sockets } from './socket.js';
import { standardStreams } from './stdio.js';
import { undiciRequests } from './undici.js';
import { workers } from './worker.js';

/** All that a thread has open, but for its timers. */
export interface Endpoints {
  readonly list: readonly Endpoint[];
  /** The endpoint that says most about each resource. */
  readonly byResource: ReadonlyMap<ResourceView, Endpoint>;
  /** The same for each emitter or holder. */
  readonly byValue: ReadonlyMap<Value | undefined, Endpoint>;
}

/** A resource belongs to the first that claims it, so a request comes before its socket. */
const FINDERS = [
  childProcesses,
  workers,
  standardStreams,
  undiciRequests,
  httpRequests,
  sockets,
  httpExchanges,
  servers,
  files,
  lookUps,
  cryptoJobs,
];

export function endpointsOf(wait: Wait): Endpoints {
  return find(wait.openResources, wait);
}

const find = memo((_extraction: readonly ResourceView[], wait: Wait): Endpoints => {
  const inventory = new Inventory(wait);
  const byResource = new Map<ResourceView, Endpoint>();
  const list = FINDERS.flatMap((finder) => finder(inventory));
  for (const endpoint of list) {
    for (const resource of endpoint.resources) if (!byResource.has(resource)) byResource.set(resource, endpoint);
  }
  let byValue: Endpoints['byValue'] | undefined;
  return {
    list,
    byResource,
    get byValue() {
      return (byValue ??= indexByValue(list));
    },
  };
});

/** The endpoint that an emitter or a stream belongs to. */
export function endpointOf(object: Value, wait: Wait): Endpoint | undefined {
  const { byValue } = endpointsOf(wait);
  // A web stream is known by its state. `Readable.fromWeb` keeps its reader in a variable.
  const read = object.object('_read');
  const web = (read?.package === 'node' && read.object('reader', '@kState', 'stream')) || object;
  return byValue.get(object) ?? byValue.get(web.object('@kState'));
}

function indexByValue(list: readonly Endpoint[]): Endpoints['byValue'] {
  const byValue = new Map<Value | undefined, Endpoint>();
  for (const endpoint of list) {
    for (const value of [...endpoint.emitters, ...(endpoint.holders?.() ?? [])]) {
      if (value && !byValue.has(value)) byValue.set(value, endpoint);
    }
  }
  return byValue;
}
