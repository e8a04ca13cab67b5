// The thread that answers `taskscope run`, so that a blocked event loop can't keep a process from answering.
import { parentPort, workerData } from 'node:worker_threads';
import { loadExpression, loadOwn } from '../../engine/load-own.js';
import { complain } from '../../host/complain.js';
import { RunFolder } from '../folder.js';
import { serve } from './serve.js';

const { path, owner } = workerData as { path: string; owner: number | undefined };
const folder = new RunFolder(path);
// Most processes are never asked.
const load = (): typeof import('./on-demand.js') => loadOwn('run/agent/on-demand.js');

serve(folder, owner, {
  dump({ request, blockedPids, round }) {
    if (!blockedPids) return load().dumpProcess(request);
    const args = JSON.stringify([path, `${process.pid}-${round}`, request]);
    const call = `${loadExpression('run/agent/last-dump.js')}.dumpAndFreeze(...${args})`;
    return new (load().ThreadSessions)().main.evaluate(call).then(() => undefined);
  },
  onUndelivered(dump) {
    complain(`cannot write to ${path}, so process ${process.pid} prints its own dump`);
    load().printDump(dump);
  },
  onSignal: () => parentPort!.postMessage('SIGUSR2'),
  onRestart: () => load().withSessions(({ main }) => main.evaluate(load().callShared('dump-signal', 'stop'))),
});
