import timers from 'node:timers';
import { shared } from '../engine/shared.js';

// Fake timers replace all of these, so they are taken when the first copy of taskscope loads.
const clock = shared('clock', () => ({
  uptime: process.uptime.bind(process),
  setImmediate: timers.setImmediate,
  setTimeout: timers.setTimeout,
  Date,
}));
const { uptime } = clock;
export const { setImmediate, setTimeout, Date: RealDate } = clock;

/** Milliseconds, from a clock that never goes back. */
export function now(): number {
  return uptime() * 1000;
}
