import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../host/loopback.js';

const PROXY_HEADER = /^(forwarded|via|x-forwarded(-.*)?|x-original-.*|x-envoy-.*|.*-(real|client|connecting)-ip)$/;

/** What Next.js adds to each request that lacks them. */
const OWN_HEADER = /^x-forwarded-(for|host|port|proto)$/;

type Incoming = Pick<IncomingMessage, 'socket' | 'headers' | 'rawHeaders'>;

/** Why the request can't be taken to come from this machine's own user, or undefined if it can. */
export function whyNotLocal(request: Incoming): string | undefined {
  const { socket, headers } = request;
  // A Unix socket has no address, and is as a rule the back of a proxy.
  if (!isLoopback(socket.remoteAddress ?? '')) return 'it did not come from a loopback address';
  const proxied = Object.keys(headers).find((name) => PROXY_HEADER.test(name) && !isAddedByServer(name, request));
  if (proxied) return `it came through a proxy (it has the header ${proxied})`;
  // A web page can point its own name at 127.0.0.1, but can't choose what the browser sends as the host.
  if (!isLocalHost(String(headers[':authority'] ?? headers.host))) return 'its Host is not a loopback name';
  // The server's own CORS rules could let any page read the answer.
  const isForeignPage =
    headers.origin === undefined
      ? headers['sec-fetch-site'] === 'cross-site' && headers['sec-fetch-dest'] !== 'document'
      : !isLocalHost(headers.origin.replace(/^https?:\/\//, ''));
  return isForeignPage ? 'it came from a page of another site' : undefined;
}

/** Whether the header did not come over the wire, and only says again who the peer is. */
function isAddedByServer(name: string, { socket, headers, rawHeaders }: Incoming): boolean {
  if (!OWN_HEADER.test(name) || headers['x-forwarded-for'] !== socket.remoteAddress) return false;
  // An adapter for a serverless host makes up a request, and leaves the raw headers out.
  return rawHeaders?.length > 0 && !rawHeaders.some((each, index) => index % 2 === 0 && each.toLowerCase() === name);
}

function isLocalHost(authority: string): boolean {
  const name = authority.toLowerCase().replace(/:\d+$/, '');
  return /^([a-z\d-]+\.)*localhost\.?$/.test(name) || isLoopback(name.replace(/^\[(.*)\]$/, '$1'));
}
