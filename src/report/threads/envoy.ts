// The thread that asks the workers on behalf of the main thread, which ends it once it has the answer.
import { parentPort, workerData } from 'node:worker_threads';
import type { DumpRequest } from '../../model/options.js';
import { pack } from '../packing.js';
import { askThreads } from './ask.js';
import { ThreadSessions } from './sessions.js';

// An answer from the inspector does not keep a thread alive.
parentPort!.ref();
const sessions = new ThreadSessions();
await sessions.findWorkers();
const dumps = await askThreads(sessions.workers, workerData as DumpRequest).finally(() => sessions.close());
parentPort!.postMessage(dumps.map(pack));
