// The thread that answers `taskscope run`, so that a blocked event loop can't keep a process from answering.
import { parentPort, workerData } from 'node:worker_threads';
import { complain } from '../../host/complain.js';
import { load } from '../../register/load.js';
import { RunFolder } from '../folder.js';
import { serve } from './serve.js';

const LAST_DUMP = new URL('last-dump.js', import.meta.url);
const { path, owner } = workerData as { path: string; owner: number | undefined };
const folder = new RunFolder(path);

serve(folder, owner, {
  dump({ request, heldPids, round }) {
    if (!heldPids) return load().dumpProcess(request, { isOwnThread: true });
    const call = load().callExport(LAST_DUMP, 'dumpAndHold', folder.path, `${process.pid}-${round}`, request);
    return new (load().ThreadSessions)().main.evaluate(call).then(() => undefined);
  },
  onUndelivered(dump) {
    complain(`cannot write to ${folder.path}, so process ${process.pid} prints its own dump`);
    load().printDump(dump);
  },
  onSignal: () => parentPort!.postMessage('SIGUSR2'),
});
