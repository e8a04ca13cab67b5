import type { Observer } from '../../observer.js';
import { listen } from './channels.js';

export const CHILD = 'child_process:child';
export const HTTP_REQUEST = 'http:request';
export const WORKER = 'worker_threads:worker';

interface Message {
  readonly process: { readonly _closesGot: number; readonly _closesNeeded: number };
  readonly request: { readonly destroyed: boolean };
  readonly worker: { readonly threadId: number };
}

/** Notes the objects of Node's that can't always be reached from a handle. */
export const observeObjects: Observer = (tracker) =>
  listen<Message>({
    // A child loses its handle when it exits, but does not close while another process has its pipes.
    child_process: ({ process: child }) =>
      tracker.noteResource(CHILD, child, (each) => each._closesGot < each._closesNeeded),
    // A request has no resource until its agent gives it a socket. Node 20 does not have this channel.
    'http.client.request.created': ({ request }) =>
      tracker.noteResource(HTTP_REQUEST, request, ({ destroyed }) => !destroyed),
    // Nothing leads from a worker's handle to the `Worker` that the program listens to.
    worker_threads: ({ worker }) => tracker.noteResource(WORKER, worker, ({ threadId }) => threadId >= 0),
  });
