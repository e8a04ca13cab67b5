import { entryScript } from '../../engine/entry-script.js';
import type { Dump } from '../../model/dump.js';
import { complain } from '../complain.js';
import { load } from '../load.js';
import { startOwnThread } from '../own-thread.js';
import type { Settings } from '../settings.js';
import { RUN, RunFolder } from './folder.js';
import { serve } from './serve.js';

const { isMainThread, threadId } = process.getBuiltinModule('node:worker_threads');

/** This thread's line to `taskscope run`. */
export interface Run {
  /** Returns whether the dump got through. */
  send(dump: Dump): boolean;
  leave(): void;
}

/** Makes this process a member of the run that started it. `signal.isRelayed` is set while SIGUSR2 is passed on. */
export function joinRun(settings: Settings, signal: { isRelayed: boolean }): Run {
  const folder = new RunFolder(settings.run!);
  const { pid } = process;
  let count = 0;
  if (isMainThread) listen(folder, settings, () => relay(signal));
  return {
    send: (dump) => folder.write('report', `${pid}-${threadId}-${++count}`, dump),
    leave: () => void folder.write('left', pid, true),
  };
}

function listen(folder: RunFolder, settings: Settings, onSignal: () => void): void {
  const {
    pid,
    versions: { node },
  } = process;
  const script = entryScript();
  const isMember = folder.write('member', pid, { pid, threadId, node, script, cwd: process.cwd() });
  // The run has ended, and this process was started by one that outlived it.
  if (!isMember && !process.permission && !folder.has('owner', RUN)) return;
  if (!isMember) complain(`process ${pid} may not write to ${folder.path}, so it prints its own dumps on stderr`);

  const serveHere = (): void =>
    serve(folder, {
      dump: (request) => load('./threads/dump-threads.js').dumpProcess(request),
      onUndelivered: (dump) => load('./print.js').printDump(dump, { ascii: settings.ascii }),
      onSignal,
    }).unref() && undefined;
  if (!isMember) return serveHere();
  try {
    const agent = startOwnThread(new URL('agent.js', import.meta.url), { path: folder.path });
    agent.on('message', onSignal).on('error', serveHere).unref();
  } catch {
    serveHere();
  }
}

/** Calls the program's own listeners. A real signal would end a program that has removed ours. */
function relay(signal: { isRelayed: boolean }): void {
  signal.isRelayed = true;
  try {
    process.emit('SIGUSR2', 'SIGUSR2');
  } finally {
    signal.isRelayed = false;
  }
}
