import { shared } from '../engine/shared.js';

/** The real ones. Fake timers replace them, in `node:timers` too, so the first copy of taskscope to load keeps them. */
export const { setTimeout, clearTimeout, setInterval, clearInterval } = shared('timers', () => {
  const timers = process.getBuiltinModule('node:timers');
  return {
    setTimeout: timers.setTimeout,
    clearTimeout: timers.clearTimeout,
    setInterval: timers.setInterval,
    clearInterval: timers.clearInterval,
  };
});
