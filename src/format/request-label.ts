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

/** A URL's path, without its query and without what looks like a key. */
function publicPath(path: string): string {
  const shown = path
    .replace(/[?#;].*/s, '')
    .replace(OPAQUE_SEGMENT, '…')
    .replace(/[^/]*@/g, '…@');
  return shown.length > MAX_PATH_LENGTH ? `${shown.slice(0, MAX_PATH_LENGTH - 1)}…` : shown;
}
