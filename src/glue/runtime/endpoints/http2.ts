import { requestLabel } from '../../../format/request-label.js';
import type { Value } from '../../../model/value.js';
import type { ResourceView } from '../../types.js';
import { objectsIn } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { originOfSession } from './http-origin.js';

/** The open streams of the session that a socket carries, in either direction. */
export function http2Streams(session: Value, socket: ResourceView, inventory: Inventory): Endpoint[] {
  const origin = session.className === 'ClientHttp2Session' ? originOfSession(session, inventory) : undefined;
  return objectsIn(session.object('@state', 'streams')).map((stream) => {
    const name = origin
      ? requestLabel(sentHeader(stream, ':method'), origin, sentHeader(stream, ':path') ?? '', inventory.locals)
      : 'incoming request';
    return endpoint(socket, { kind: 'http', name, identity: 'HTTP/2' }, [stream], [inventory.of(stream)]);
  });
}

/** Newer versions of Node also take headers as a list of names and values, and keep them so. */
function sentHeader(stream: Value, name: string): string | undefined {
  const list = stream.object('@raw-headers');
  if (!list) return stream.string('@sent-headers', name);
  const at = list.keys().find((key) => Number(key) % 2 === 0 && list.string(key) === name);
  return at === undefined ? undefined : list.string(String(Number(at) + 1));
}
