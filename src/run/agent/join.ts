import { entryScript } from '../../engine/entry-script.js';
import { loadExpression } from '../../engine/load-own.js';
import { complain } from '../../host/complain.js';
import { startOwnThread } from '../../host/own-thread.js';
import { isAlive } from '../../host/processes.js';
import type { Dump } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import type { Outlet } from '../../output/outlet.js';
import { ownWork } from '../../track/own-work.js';
import { RUN, RunFolder } from '../folder.js';
import { yieldToNodemon } from './nodemon.js';
import { serve, type Service } from './serve.js';

const { isMainThread, threadId } = process.getBuiltinModule('node:worker_threads');

/** What a member's main thread can do by itself. */
export interface MainThread {
  readonly print: (dump: Dump) => void;
  readonly dumpProcess: (request: DumpRequest) => Promise<Dump>;
  /** taskscope's listener for SIGUSR2, and the way to remove it. */
  readonly listener: () => void;
  readonly stopListening: () => void;
}

/** Makes this process a member of the run whose folder is at `path`. */
export function joinRun(path: string, main: MainThread): Outlet {
  const folder = new RunFolder(path);
  const { pid } = process;
  let count = 0;
  if (isMainThread) listen(folder, main);
  return {
    deliver(dump) {
      if (!folder.write('report', `${pid}-${threadId}-${++count}`, dump)) main.print(dump);
    },
    close() {
      if (isMainThread) folder.write('left', pid, true);
    },
  };
}

function listen(folder: RunFolder, main: MainThread): void {
  const { pid, versions } = process;
  // From another PID namespace the owner can't be seen, and its absence means nothing.
  const owner = [folder.read('owner', RUN)].find((id) => id !== undefined && isAlive(id));
  const service: Service = {
    dump: ({ request }) => main.dumpProcess(request),
    onUndelivered: main.print,
    onSignal: () => relaySignal(main.listener),
    onRestart: async () => main.stopListening(),
  };
  const serveHere = (): void => void ownWork(() => serve(folder, owner, service).unref());
  if (folder.write('member', pid, { pid, threadId, node: versions.node, script: entryScript(), cwd: process.cwd() })) {
    yieldToNodemon(folder);
    try {
      const agent = startOwnThread(loadExpression('run/agent/agent-thread.js'), { path: folder.path, owner });
      agent
        .on('message', () => service.onSignal())
        .on('error', serveHere)
        .unref();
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
