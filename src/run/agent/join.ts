import { entryScript } from '../../engine/entry-script.js';
import type { Dump } from '../../model/dump.js';
import { complain } from '../../host/complain.js';
import { load } from '../../register/load.js';
import type { Outlet } from '../../output/outlet.js';
import { startOwnThread } from '../../host/own-thread.js';
import { ownWork } from '../../track/own-work.js';
import type { Settings } from '../../host/settings.js';
import { isAlive, RUN, RunFolder } from '../folder.js';
import { keepPreloadFirst } from '../../register/node-options.js';
import { serve, type Service } from './serve.js';

const { isMainThread, threadId } = process.getBuiltinModule('node:worker_threads');

/** Makes this process a member of the run that started it. `ownListener` is taskscope's listener for SIGUSR2. */
export function joinRun({ run, ascii, contents }: Settings, ownListener: () => void): Outlet {
  const folder = new RunFolder(run!);
  const print = (dump: Dump): void => load().printDump(dump, { ascii, contents });
  const { pid } = process;
  let count = 0;
  keepPreloadFirst();
  if (isMainThread) listen(folder, print, () => relaySignal(ownListener));
  return {
    deliver(dump) {
      if (!folder.write('report', `${pid}-${threadId}-${++count}`, dump)) print(dump);
    },
    close() {
      if (isMainThread) folder.write('left', pid, true);
    },
  };
}

function listen(folder: RunFolder, onUndelivered: (dump: Dump) => void, onSignal: () => void): void {
  const { pid, versions } = process;
  // From another PID namespace the owner can't be seen, and its absence means nothing.
  const owner = [folder.read('owner', RUN)].find((id) => id !== undefined && isAlive(id));
  const serveHere = (): void => {
    const dump: Service['dump'] = ({ request }) => load().dumpProcess(request);
    ownWork(() => serve(folder, owner, { dump, onUndelivered, onSignal }).unref());
  };
  if (folder.write('member', pid, { pid, threadId, node: versions.node, script: entryScript(), cwd: process.cwd() })) {
    try {
      const agent = startOwnThread(new URL('agent.js', import.meta.url), { path: folder.path, owner });
      agent.on('message', onSignal).on('error', serveHere).unref();
    } catch {
      serveHere();
    }
    // With no owner, the run has ended, and this process was started by one that outlived it.
  } else if ('permission' in process || folder.has('owner', RUN)) {
    complain(`process ${pid} may not write to ${folder.path}: its dumps go to stderr, and --strict can't see them`);
    serveHere();
  }
}

/** Calls the program's own listeners. A real signal would start a second dump, or end a program that removed ours. */
function relaySignal(ownListener: () => void): void {
  const listeners = process.rawListeners('SIGUSR2') as ((signal: string) => void)[];
  for (const listener of listeners) if (listener !== ownListener) listener.call(process, 'SIGUSR2');
}
