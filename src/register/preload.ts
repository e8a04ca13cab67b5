import { startTracking } from '../api/start-tracking.js';
import { noteEntryScript } from '../engine/entry-script.js';
import { findShared, shared } from '../engine/shared.js';
import { complain } from '../host/complain.js';
import { readSettings, type Settings } from '../host/settings.js';
import type { Dump } from '../model/dump.js';
import type { TakeDump } from '../model/thread-dump.js';
import type { Outlet } from '../output/outlet.js';
import { joinRun, type MainThread } from '../run/agent/join.js';
import { openToQuestions } from '../threads/answer.js';
import { ownWork } from '../track/own-work.js';
import { dumpAtExit } from './at-exit.js';
import { load } from './load.js';

const { isMainThread } = process.getBuiltinModule('node:worker_threads');

/** Starts the tracker in this thread, and arranges the dumps that the `TASKSCOPE_*` variables ask for. */
export function preload(): void {
  // Another copy may have come first, as when `taskscope run` starts a program that registers its own.
  if (findShared('preload')) return;
  shared('preload', () => ({}));
  noteEntryScript();
  const settings = checked(() => readSettings(process.env));
  const { contents, signal, stuckAfterMs } = settings;
  const deliver = (dump: Dump): void => outlet.deliver(dump);
  let isAlone = true;
  if (isMainThread) process.once('worker', () => (isAlone = false));
  const takeDump: TakeDump = (request) => load().takeDump(request);
  const onSignal = { ...contents, reason: 'signal' } as const;
  const main: MainThread = {
    print: (dump) => load().printDump(dump, { ascii: settings.ascii, filter: settings.filter, contents }),
    dumpProcess: (request) => load().dumpProcess(request, { takeDump, isAlone }),
    listener: () => ownWork(() => void main.dumpProcess(onSignal).then(deliver).catch(complain)),
    stopListening: () => void process.off('SIGUSR2', main.listener),
  };
  const outlet = checked(() => outletOf(settings, main));
  openToQuestions(takeDump);
  if (isMainThread && signal) process.on(signal, main.listener);
  shared('dump-signal', () => ({ stop: main.stopListening }));

  for (const file of settings.glue) queueGlue(() => load().loadGlueFile(file));
  startTracking(settings.tracking, takeDump);
  dumpAtExit(contents, (dump) => {
    if (dump) deliver(dump);
    outlet.close();
  });
  // Workers exist to run long synchronous code, and a pool's idle ones sit in `Atomics.wait`.
  const blockedAfterMs = isMainThread ? settings.blockedAfterMs : undefined;
  if (stuckAfterMs ?? blockedAfterMs) load().startWatchdog({ stuckAfterMs, blockedAfterMs }, deliver);
}

/** The file then runs with the first dump, so a healthy program does not wait for it. */
function queueGlue(entry: () => void): void {
  ((globalThis as Record<symbol, unknown[] | undefined>)[Symbol.for('taskscope.glue')] ??= []).push(entry);
}

function outletOf(settings: Settings, main: MainThread): Outlet {
  if (settings.run) return joinRun(settings.run, main);
  if (settings.output) return load().openDestination(settings);
  let outlet: Outlet | undefined;
  return {
    deliver: (dump) => (outlet ??= load().openDestination(settings)).deliver(dump),
    close: () => outlet?.close(),
  };
}

/** A bad setting ends the program before it starts, which is better than a report that never comes. */
function checked<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    complain(error);
    return process.exit(2);
  }
}
