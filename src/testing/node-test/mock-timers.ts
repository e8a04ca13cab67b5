import { noteFaking } from '../fake-clock.js';

let isNoted = false;

/** Notes who calls `mock.timers.enable()`. Node 20 warns at the first read of `timers`, so that is left to the tests. */
export function noteMockTimers(): void {
  if (isNoted) return;
  isNoted = true;
  const tracker = Object.getPrototypeOf(process.getBuiltinModule('node:test').mock) as object;
  const original: { get?: (this: unknown) => object } | undefined = Object.getOwnPropertyDescriptor(tracker, 'timers');
  const read = original?.get;
  if (!read) return;
  Reflect.defineProperty(tracker, 'timers', {
    get(this: unknown) {
      const timers = read.call(this);
      noteFaking(Object.getPrototypeOf(timers) as object, 'enable', globalThis);
      return timers;
    },
  });
}
