import { clearTimeout, setTimeout } from './timers.js';

export const LATE = Symbol('late');

/** What the promise gives, or `LATE` if that takes longer than `ms`. */
export function within<Value>(ms: number, promise: Promise<Value>): Promise<Value | typeof LATE> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms, LATE);
    promise.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Holds the whole thread. */
export function pauseSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
