import type { IncomingMessage } from 'node:http';
import { escapeText } from '../format/escape.js';
import { FORMATS, type Format } from '../format/names.js';
import { parseDuration } from '../host/duration.js';
import type { DumpQuery } from './shared-dumps.js';

/** A request that gets no dump. The message is for its sender. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Reads what a request asks for. Parameters that are not ours are left to the server, which may keep a token there. */
export function queryOf(
  { method, url = '', headers }: IncomingMessage,
  allowed: Pick<DumpQuery, 'locals' | 'deep'>,
): DumpQuery {
  if (method !== 'GET' && method !== 'HEAD') throw new Refusal(405, 'only GET and HEAD are answered');
  const parameters = new URLSearchParams(/\?(.*)/s.exec(url)?.[1]);
  const query = {
    format: formatOf(parameters.get('format'), headers.accept ?? ''),
    all: flagOf(parameters, 'all'),
    ascii: flagOf(parameters, 'ascii'),
    filter: { grep: parameters.get('grep') || undefined, olderThanMs: durationOf(parameters, 'older-than') },
    locals: flagOf(parameters, 'locals'),
    deep: flagOf(parameters, 'deep'),
  };
  if (query.locals && !allowed.locals) throw new Refusal(403, 'locals needs createHandler({ allowLocals: true })');
  if (query.deep && !allowed.deep) throw new Refusal(403, 'deep needs createHandler({ allowDeep: true })');
  return query;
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

function durationOf(parameters: URLSearchParams, name: string): number | undefined {
  const value = parameters.get(name);
  try {
    return value ? parseDuration(value, name) : undefined;
  } catch (error) {
    throw new Refusal(400, escapeText((error as RangeError).message, 200));
  }
}

function flagOf(parameters: URLSearchParams, name: string): boolean {
  const value = parameters.get(name) ?? '0';
  if (['', '1', 'true'].includes(value)) return true;
  if (['0', 'false'].includes(value)) return false;
  throw new Refusal(400, `${name} must be 1 or 0, not "${escapeText(value, 40)}"`);
}
