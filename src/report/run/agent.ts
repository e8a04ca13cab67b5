// The thread that answers `taskscope run`, so that a blocked event loop can't keep a process from answering.
import { parentPort, workerData } from 'node:worker_threads';
import { complain } from '../complain.js';
import { load } from '../load.js';
import { RunFolder } from './folder.js';
import { serve } from './serve.js';

const folder = new RunFolder((workerData as { path: string }).path);

serve(folder, {
  dump: (request) => load('./threads/dump-threads.js').dumpProcess(request, { isOwnThread: true }),
  onUndelivered: (dump) => {
    complain(`cannot write to ${folder.path}, so process ${process.pid} prints its own dump`);
    load('./print.js').printDump(dump);
  },
  onSignal: () => parentPort!.postMessage('SIGUSR2'),
});
