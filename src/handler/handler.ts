import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Format } from '../format/names.js';
import { activeTracker } from '../track/active.js';
import { untracked } from '../track/own-work.js';
import { whyNotLocal } from './local-request.js';
import { queryOf, Refusal } from './query.js';
import { sendAnswer } from './send-answer.js';
import { SharedDumps } from './shared-dumps.js';

/** Who gets a dump from {@link createHandler}, and what they may ask for. */
export interface HandlerOptions {
  /**
   * Decides who gets a dump. Only `true` lets a request in. It replaces the default rule, which admits requests that
   * come straight from this machine.
   */
  readonly authorize?: (request: IncomingMessage) => boolean | PromiseLike<boolean>;
  /** Let a request ask for the values of variables with `?locals`. They may hold secrets. Default: false. */
  readonly allowLocals?: boolean;
  /** Let a request read the heap with `?deep`. That pauses the program. Default: false. */
  readonly allowDeep?: boolean;
}

const TEXT = 'text/plain; charset=utf-8';
const CONTENT_TYPES: Readonly<Record<Format, string>> = {
  tree: TEXT,
  flat: TEXT,
  json: 'application/json',
  html: 'text/html; charset=utf-8',
  pprof: 'application/octet-stream',
};
const HEADERS_OF_STATUS: Readonly<Record<number, object>> = {
  405: { allow: 'GET, HEAD' },
  503: { 'retry-after': '1' },
};
/** Each may keep a printout of its own in memory, until it has read it. */
const MAX_CLIENTS = 32;

/**
 * Makes a request listener that answers with this thread's current dump. It opens no port, and starts no tracker.
 * The query chooses the form: `?format=tree|flat|json|html|pprof`, `all`, `ascii`, `locals` and `deep`.
 * `?grep=TEXT` and `?older-than=5s` choose the tasks.
 *
 * @example
 * track({ mode: 'sampled' });
 * app.get('/debug/tasks', createHandler());
 */
export function createHandler(
  options: HandlerOptions = {},
): (request: IncomingMessage, response: ServerResponse) => void {
  checkOptions(options);
  const { authorize } = options;
  const allowed = { locals: options.allowLocals === true, deep: options.allowDeep === true };
  const dumps = new SharedDumps();
  const clients = new Map<ServerResponse, IncomingMessage>();

  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    await admit(request, authorize);
    const query = queryOf(request, allowed);
    // A request that is queued behind another on a connection that breaks hears of no `close`.
    for (const [other, { socket }] of clients) if (socket.destroyed) clients.delete(other);
    if (clients.size >= MAX_CLIENTS)
      throw new Refusal(503, `${MAX_CLIENTS} clients are being served already; try again`);
    clients.set(
      response.once('close', () => clients.delete(response)),
      request,
    );
    dumps.request(query, (print) => {
      // Nobody is left to read it, so it is not worth a pause.
      if (request.socket.destroyed) return;
      try {
        sendAnswer(response, 200, { 'content-type': CONTENT_TYPES[query.format] }, print());
      } catch (error) {
        sendFailure(response, error);
      }
    });
  };
  return (request, response) => {
    if (!('socket' in (request as object))) return refuseWebRequest();
    activeTracker()?.markAsking?.();
    return untracked(() => void serve(request, response).catch((error: unknown) => sendFailure(response, error)));
  };
}

/** A route that takes a `Request` and returns a `Response` is not told who its peer is, and any header may be forged. */
function refuseWebRequest(): Response {
  const advice =
    "createHandler() needs Node's request and response, and got a Web Request, which does not say who sent it. " +
    'In Next.js, export it as the default of pages/api/tasks.js, which works beside the app folder. ' +
    'Elsewhere, give it a port of its own with http.createServer().';
  return new Response(`taskscope: ${advice}\n`, { status: 501, headers: { 'content-type': TEXT } });
}

function checkOptions(options: HandlerOptions): void {
  const types: Readonly<Record<string, string>> = {
    authorize: 'function',
    allowLocals: 'boolean',
    allowDeep: 'boolean',
  };
  // A misspelt `authorize` must not quietly leave another rule in force.
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(types, name)) {
      throw new TypeError(`createHandler() has the options ${Object.keys(types).join(', ')}, but got ${name}`);
    }
    if (value !== undefined && typeof value !== types[name]) {
      throw new TypeError(`createHandler() expects ${name} to be a ${types[name]}, but got ${typeof value}`);
    }
  }
}

async function admit(request: IncomingMessage, authorize: HandlerOptions['authorize']): Promise<void> {
  if (!authorize) {
    const reason = whyNotLocal(request);
    if (reason) throw new Refusal(403, `the request is refused because ${reason}; see the authorize option`);
    return;
  }
  let verdict: unknown;
  try {
    verdict = await authorize(request);
  } catch {
    // The caller is a stranger so far, and the error may hold a secret.
    throw new Refusal(500, 'the authorize function threw an error');
  }
  if (verdict !== true) throw new Refusal(403, 'the request is not authorized');
}

function sendFailure(response: ServerResponse, error: unknown): void {
  const status = error instanceof Refusal ? error.status : 500;
  const message = error instanceof Error ? error.message : 'the dump failed';
  const headers = { 'content-type': TEXT, ...HEADERS_OF_STATUS[status] };
  sendAnswer(response, status, headers, Buffer.from(`taskscope: ${message}\n`));
}
