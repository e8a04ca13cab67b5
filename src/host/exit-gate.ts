// Node prints "Waiting for the debugger to disconnect..." if another thread has a session with the main one when the
// process exits. So the main thread, as it exits, has those sessions closed.
import { findShared, shared } from '../engine/shared.js';
import { clearInterval, setInterval } from './timers.js';

const threads = process.getBuiltinModule('node:worker_threads');

const KEY = 'taskscope.exit-gate';
/** The two counters: how often the main thread has said that it exits, and how many sessions are open. */
const [EXITS, SESSIONS] = [0, 1];
const POLL_MS = 5;
/** A thread that has a session may be busy, or may have been terminated. */
const MAX_WAITS = 200;

/** Makes the exit close the sessions of every thread that is started from now on. */
export function closeSessionsAtExit(): void {
  if (!threads.isMainThread || findShared('exit-gate')) return;
  shared('exit-gate', () => ({}));
  threads.setEnvironmentData(KEY, new Int32Array(new SharedArrayBuffer(8)));
  process.on('exit', closeSessions);
}

/** Tells other threads that the process exits, and waits until they have closed their sessions. */
export function closeSessions(): void {
  const gate = threads.isMainThread && counters();
  if (!gate) return;
  Atomics.add(gate, EXITS, 1);
  for (let waits = 0, open; waits < MAX_WAITS && (open = Atomics.load(gate, SESSIONS)) > 0; waits++) {
    Atomics.wait(gate, SESSIONS, open, POLL_MS);
  }
}

/** How often the main thread has said that it exits. A listener may hold it up, or the event may be the program's. */
export function exitCount(): number {
  const gate = !threads.isMainThread && counters();
  return gate ? Atomics.load(gate, EXITS) : 0;
}

/**
 * Counts a session until the function that it returns is called, and calls `onExit` once `exitCount()` is not `exits`.
 * Undefined if that is so already, and then no session may be opened.
 */
export function enterGate(exits: number, onExit: () => void): (() => void) | undefined {
  const gate = !threads.isMainThread && counters();
  if (!gate) return () => {};
  // Counted before the look, so that either we see the exit or the main thread sees us.
  Atomics.add(gate, SESSIONS, 1);
  const timer = setInterval(() => exitCount() !== exits && onExit(), POLL_MS);
  const leave = (): void => {
    clearInterval(timer);
    Atomics.sub(gate, SESSIONS, 1);
    Atomics.notify(gate, SESSIONS);
  };
  if (exitCount() === exits) return leave;
  leave();
  return undefined;
}

function counters(): Int32Array | undefined {
  return threads.getEnvironmentData(KEY) as Int32Array | undefined;
}
