import timers from 'node:timers';

// Taken at load, because fake timers replace all three.
const uptime = process.uptime.bind(process);
export const { setImmediate, setTimeout } = timers;

/** Milliseconds, from a clock that never goes back. */
export function now(): number {
  return uptime() * 1000;
}
