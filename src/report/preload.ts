import { track, untracked } from '../api/track.js';
import { findShared, shared } from '../engine/shared.js';
import type { Dump } from '../model/dump.js';
import { dumpAtExit } from './at-exit.js';
import { load } from './load.js';
import { readSettings, type Settings } from './settings.js';
import { complain } from './complain.js';

const { isMainThread } = process.getBuiltinModule('node:worker_threads');

/** Starts the tracker in this thread, and arranges the dumps that the `TASKSCOPE_*` variables ask for. */
export function preload(): void {
  // Another copy may have come first, as when `taskscope run` starts a program that registers its own.
  if (findShared('preload')) return;
  shared('preload', () => ({}));
  const settings = checked(() => readSettings(process.env));
  const signal = { isRelayed: false };
  const run = settings.run === undefined ? undefined : load('./run/join.js').joinRun(settings, signal);
  const output = settings.output === undefined || run ? undefined : checked(() => claim(settings.output!));
  const deliver = (dump: Dump): void => {
    if (!run?.send(dump)) load('./print.js').printDump(dump, { ...settings, output });
  };

  track(settings.tracking);
  dumpAtExit(settings.contents, (dump) => {
    if (dump) deliver(dump);
    if (isMainThread) run?.leave();
    if (settings.strict && !run && dump?.findings.length) process.exitCode ||= 1;
  });
  // Workers exist to run long synchronous code, and a pool's idle ones sit in `Atomics.wait`.
  const limits = {
    stuckAfterMs: settings.stuckAfterMs,
    blockedAfterMs: isMainThread ? settings.blockedAfterMs : undefined,
  };
  if (limits.stuckAfterMs ?? limits.blockedAfterMs) load('./watch/watchdog.js').startWatchdog(limits, deliver);
  if (isMainThread && settings.signal) {
    untracked(() => process.on(settings.signal!, () => signal.isRelayed || dumpOnSignal(settings, deliver)));
  }
}

function claim(output: string): string {
  return load('./destination.js').claimOutput(output);
}

function dumpOnSignal({ contents }: Settings, deliver: (dump: Dump) => void): void {
  untracked(() => {
    load('./threads/dump-threads.js')
      .dumpProcess({ ...contents, reason: 'signal' })
      .then(deliver)
      .catch(complain);
  });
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
