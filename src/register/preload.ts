import { track } from '../api/track.js';
import { noteEntryScript } from '../engine/entry-script.js';
import { findShared, shared } from '../engine/shared.js';
import type { Dump } from '../model/dump.js';
import { dumpAtExit } from './at-exit.js';
import { complain } from '../host/complain.js';
import { load } from './load.js';
import type { Outlet } from '../output/outlet.js';
import { ownWork } from '../track/own-work.js';
import { joinRun } from '../run/agent/join.js';
import { readSettings, type Settings } from '../host/settings.js';
import { openToQuestions } from '../threads/answer.js';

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
  if (isMainThread && signal) process.once('worker', () => (isAlone = false));
  const onSignal = (): void => {
    const request = { ...contents, reason: 'signal' } as const;
    ownWork(() => void load().dumpProcess(request, { isAlone }).then(deliver).catch(complain));
  };
  const outlet = checked(() => outletOf(settings, onSignal));
  openToQuestions();
  if (isMainThread && signal) process.on(signal, onSignal);

  track(settings.tracking);
  dumpAtExit(contents, (dump) => {
    if (dump) deliver(dump);
    outlet.close();
  });
  // Workers exist to run long synchronous code, and a pool's idle ones sit in `Atomics.wait`.
  const blockedAfterMs = isMainThread ? settings.blockedAfterMs : undefined;
  if (stuckAfterMs ?? blockedAfterMs) load().startWatchdog({ stuckAfterMs, blockedAfterMs }, deliver);
}

function outletOf(settings: Settings, onSignal: () => void): Outlet {
  if (settings.run) return joinRun(settings, onSignal);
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
