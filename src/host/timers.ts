// Fake timers replace all of these, in `node:timers` too, so the first copy of taskscope to load keeps the real ones.
import { shared } from '../engine/shared.js';

const timers = process.getBuiltinModule('node:timers');

export const { setTimeout, clearTimeout, setInterval, clearInterval } = shared('timers', () => ({ ...timers }));
const clock = shared('clock', () => ({
  uptime: process.uptime.bind(process),
  setImmediate: timers.setImmediate,
  setTimeout,
  Date,
}));
const { uptime } = clock;
export const { setImmediate, Date: RealDate } = clock;

/** Milliseconds, from a clock that never goes back. */
export function now(): number {
  return uptime() * 1000;
}
