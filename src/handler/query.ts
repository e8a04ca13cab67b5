import type { IncomingMessage } from 'node:http';
import { escapeText } from '../format/escape.js';
import { FORMATS, type Format } from '../format/names.js';
import type { Order } from './shared-dumps.js';

/** A request that gets no dump. The message is for its sender. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Reads what a request asks for. Parameters that are not ours are left to the server, which may keep a token there. */
export function orderOf(
  { method, url = '', headers }: IncomingMessage,
  allowed: Pick<Order, 'locals' | 'deep'>,
): Order {
  if (method !== 'GET' && method !== 'HEAD') throw new Refusal(405, 'only GET and HEAD are answered');
  const query = new URLSearchParams(/\?(.*)/s.exec(url)?.[1]);
  const order = {
    format: formatOf(query.get('format'), headers.accept ?? ''),
    all: flagOf(query, 'all'),
    ascii: flagOf(query, 'ascii'),
    locals: flagOf(query, 'locals'),
    deep: flagOf(query, 'deep'),
  };
  if (order.locals && !allowed.locals) throw new Refusal(403, 'locals needs createHandler({ allowLocals: true })');
  if (order.deep && !allowed.deep) throw new Refusal(403, 'deep needs createHandler({ allowDeep: true })');
  return order;
}

function formatOf(name: string | null, accept: string): Format {
  if (name === null) {
    if (accept.startsWith('text/html')) return 'html';
    return accept.startsWith('application/json') ? 'json' : 'tree';
  }
  const format = FORMATS.find((known) => known === name);
  if (!format) throw new Refusal(400, `format must be one of ${FORMATS.join(', ')}, not "${escapeText(name, 40)}"`);
  return format;
}

function flagOf(query: URLSearchParams, name: string): boolean {
  const value = query.get(name) ?? '0';
  if (['', '1', 'true'].includes(value)) return true;
  if (['0', 'false'].includes(value)) return false;
  throw new Refusal(400, `${name} must be 1 or 0, not "${escapeText(value, 40)}"`);
}
