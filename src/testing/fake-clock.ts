import { capture, sitesOf } from '../engine/call-sites.js';
import type { Site } from '../model/site.js';

/** The functions by which a fake clock is known. */
export const TIMER_FUNCTIONS: readonly string[] = ['setTimeout', 'setInterval', 'setImmediate'];
const MAX_FRAMES = 12;

/** One call of a method that fakes the timers. */
export interface Faking {
  /** Innermost first. */
  readonly sites: readonly Site[];
  /** The time at which the fake clock started, where it tells. */
  readonly startedAt: unknown;
}

const fakers = new WeakMap<object, Faking>();
const wrappers = new WeakSet<object>();

/** Notes who calls a method that fakes the timers of `global`, such as `useFakeTimers`. No fake clock keeps that. */
export function noteFaking(owner: object | null | undefined, method: string, global: object): void {
  const original: unknown = owner && Reflect.get(owner, method);
  if (!owner || typeof original !== 'function' || wrappers.has(original)) return;
  const timers = (): unknown[] => TIMER_FUNCTIONS.map((name): unknown => Reflect.get(global, name));
  const apply = (target: () => unknown, receiver: unknown, args: unknown[]): unknown => {
    const before = timers();
    const result: unknown = Reflect.apply(target, receiver, args);
    const sites = sitesOf(capture(MAX_FRAMES, apply));
    for (const timer of timers()) {
      if (typeof timer === 'function' && !before.includes(timer))
        fakers.set(timer, { sites, startedAt: (timer as { clock?: { now?: unknown } }).clock?.now });
    }
    return result;
  };
  const wrapper = new Proxy(original as () => unknown, { apply });
  wrappers.add(wrapper);
  Reflect.set(owner, method, wrapper);
}

/** The call that put this fake timer function in place, if it was seen. */
export function whoFaked(timer: object): Faking | undefined {
  return fakers.get(timer);
}
