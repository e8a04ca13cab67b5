import type { Observer } from '../../observer.js';
import { listen } from './channels.js';

export const WORKER = 'worker_threads:worker';

/** Nothing leads from a worker's native handle to the `Worker` that the program listens to. */
export const observeWorkers: Observer = (tracker) =>
  listen<{ readonly worker: { readonly threadId: number } }>({
    worker_threads: ({ worker }) => tracker.noteResource(WORKER, worker, ({ threadId }) => threadId >= 0),
  });
