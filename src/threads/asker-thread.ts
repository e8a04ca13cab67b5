// The thread that asks the workers on behalf of the main thread, which ends it once it has the answer.
import { parentPort, workerData } from 'node:worker_threads';
import type { DumpRequest } from '../model/options.js';
import { askWorkers } from './ask.js';
import { pack } from './packing.js';
import { withSessions } from './sessions.js';

// An answer from the inspector does not keep a thread alive.
parentPort!.ref();
void withSessions(async (sessions) =>
  askWorkers(sessions.main, await sessions.findWorkers(), workerData as DumpRequest),
).then((dumps) => parentPort!.postMessage(dumps.map(pack)));
