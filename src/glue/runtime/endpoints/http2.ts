import { types } from 'node:util';
import type { ResourceView } from '../../types.js';
import { read, readString } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { originOfSession } from './http-origin.js';
import { requestLabel } from './request-label.js';

const CLIENT_SESSION = 1;

/** The open streams of the session that a socket carries, in either direction. */
export function http2Streams(session: object, socket: ResourceView, { locals }: Inventory): Endpoint[] {
  const streams = read(session, '@state', 'streams');
  const origin = read(session, '@type') === CLIENT_SESSION ? originOfSession(session) : undefined;
  return (types.isMap(streams) ? ([...streams.values()] as object[]) : []).map((stream) => {
    const name = origin
      ? requestLabel(sentHeader(stream, ':method'), origin, sentHeader(stream, ':path') ?? '', locals)
      : 'incoming request';
    return endpoint(socket, { kind: 'http', name, identity: 'HTTP/2' }, [stream]);
  });
}

/** Newer versions of Node also take headers as a list of names and values, and keep them so. */
function sentHeader(stream: object, name: string): string | undefined {
  const list = read(stream, '@raw-headers');
  if (!Array.isArray(list)) return readString(stream, '@sent-headers', name);
  const index = list.findIndex((each, at) => at % 2 === 0 && each === name);
  return index < 0 ? undefined : readString(list, String(index + 1));
}
