import type { ServerResponse } from 'node:http';
import { setTimeout, clearTimeout } from '../host/timers.js';
import { untracked } from '../track/own-work.js';

const CHUNK_BYTES = 64 * 1024;
/** A client that takes no chunk for this long loses its connection, so that it does not keep a place for ever. */
const STALL_MS = 30_000;

/** Sends the body as fast as the client reads it. No copy is made, so many clients can share one. */
export function sendAnswer(response: ServerResponse, status: number, headers: object, body: Uint8Array): void {
  // The server may have answered in the meantime, on a timeout of its own.
  if (response.headersSent) return;
  response.writeHead(status, {
    ...headers,
    'content-length': body.length,
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  });
  if (body.length <= CHUNK_BYTES) return void response.end(body);

  const stall = untracked(() => setTimeout(() => response.destroy(), STALL_MS).unref());
  let sent = 0;
  const sendMore = (): void => {
    untracked(() => stall.refresh());
    while (sent < body.length) if (!response.write(body.subarray(sent, (sent += CHUNK_BYTES)))) return;
    response.off('drain', sendMore).end();
  };
  response.on('drain', sendMore).once('close', () => clearTimeout(stall));
  sendMore();
}
