import type { Host } from '../../../model/host.js';
import type { Value } from '../../../model/value.js';
import { streamFlag } from '../internals.js';
import { formatShortfall, receivedOf } from './content-length.js';

const [BEGUN, UNBEGUN] = ['its response has begun, but not ended', 'no response has been sent'];
/** A bit of the flags of an HTTP/2 stream. */
const HEADERS_SENT = 4;

/** How far a server has got with its response, or with a stream of HTTP/2. Undefined once it has answered in full. */
export function progressOfIncoming(response: Value, host: Host): string | undefined {
  const request = response.object('req');
  if (!request) return progressOfStream(response);
  if (response.boolean('finished')) return undefined;
  if (response.boolean('_headerSent')) return BEGUN;
  const received = receivedOf(request, host);
  return received ? `its body has ${formatShortfall(received)}, ${UNBEGUN}` : UNBEGUN;
}

function progressOfStream(stream: Value): string | undefined {
  const flags = stream.number('@state', 'flags');
  if (flags === undefined) return 'its stream is open';
  if ((flags & HEADERS_SENT) === 0) return UNBEGUN;
  return streamFlag(stream, '_writableState', 'ending') ? undefined : BEGUN;
}
