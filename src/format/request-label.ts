import type { Value } from '../model/value.js';

// Webhooks and bots carry their key in the path: a long run of letters and digits.
const OPAQUE_SEGMENT = /(?<=\/)(?=[^/]*\d)(?=[^/]*[a-z])[^/]{20,}/gi;
const MAX_PATH_LENGTH = 80;

/** `GET http://host/path`. Credentials, the query and what looks like a key are there only with `locals`. */
export function requestLabel(method: string | undefined, origin: string, target: string, locals: boolean): string {
  // A request to a proxy has the whole URL as its target, and one for a tunnel has only a host.
  const [, absolute, path = ''] = /^(\w+:\/\/[^/?#]*)?(.*)$/s.exec(target)!;
  const site = absolute ?? origin;
  const rest = path.startsWith('/') ? path : '';
  return `${method ?? 'a request for'} ${locals ? site + rest : site.replace(/\/\/.*@/s, '//') + publicPath(rest)}`;
}

/** `GET /api/users/:id`, for a route of Express's in a router that was reached by `base`. */
export function routeLabel(method: string, base: string, route: string): string {
  return requestLabel(method, '', base, false) + (base && route === '/' ? '' : route);
}

/** The name that the tracker would give the request of a response or of an HTTP/2 stream, where they still tell. */
export function incomingName(response: Value): string | null {
  const [request, headers] = [response.object('req'), response.object('@request', '@headers')];
  const method = request?.string('method') ?? headers?.string(':method');
  const [base, route] = [request?.string('baseUrl'), request?.string('route', 'path')];
  if (method && base !== undefined && route !== undefined) return routeLabel(method, base, route);
  // A router takes its own prefix off `url`.
  const url = request?.string('originalUrl') ?? request?.string('url') ?? headers?.string(':path');
  return url === undefined ? null : requestLabel(method, '', url, false);
}

/** A URL's path, without its query and without what looks like a key. */
function publicPath(path: string): string {
  const shown = path
    .replace(/[?#;].*/s, '')
    .replace(OPAQUE_SEGMENT, '…')
    .replace(/[^/]*@/g, '…@');
  return shown.length > MAX_PATH_LENGTH ? `${shown.slice(0, MAX_PATH_LENGTH - 1)}…` : shown;
}
