import { clearTimeout, setTimeout } from 'node:timers';
import { formatDuration, formatWhen } from '../../format/quantities.js';
import { memo } from '../../model/memo.js';
import type { Glue, ResourceView, Wait, WaitMeaning } from '../types.js';
import { read, readNumber } from './internals.js';
import { Nearby } from './nearby.js';
import { callInto, runtimeCallOf, ofOrigin } from './runtime-call.js';

const PROMISES = /^node:timers\/promises$/;
const DUE = formatWhen(0);

/** `node:timers/promises`, and `promisify(setTimeout)`, which is the same function. */
export const timerGlue: Glue = {
  name: 'node:timers',
  describeLeaf(wait) {
    if (wait.origin.length === 0 || !callInto(runtimeCallOf(wait), PROMISES)) return undefined;
    // `setInterval` starts its timer once, and makes a promise for each tick.
    const [timer, ...others] = wait.resources.some(isTimer) ? wait.resources : intervalsIn(wait.openResources).to(wait);
    return timer && others.length === 0 ? waitOnTimer(timer, wait) : { kind: 'timer', description: 'timer' };
  },
};

export function isTimer({ type, object }: ResourceView): boolean {
  return object !== undefined && (type === 'Timeout' || type === 'Immediate');
}

export function waitOnTimer(timer: ResourceView, wait: Wait): WaitMeaning {
  const period = readNumber(timer.object, '_repeat');
  const when = whenFires(timer, wait);
  // A poll is nearly always due by the time that it is dumped, and its delay is what tells it from a long sleep.
  const plain = when === DUE ? `timer of ${formatDuration(delayOf(timer))}` : 'timer';
  const name = timer.type === 'Immediate' ? 'immediate' : period ? `interval of ${formatDuration(period)}` : plain;
  const note = timer.referenced ? '' : ' (unreferenced, so it does not keep the process alive)';
  const description = `${name}, ${when === DUE ? DUE : `fires ${when}`}${note}`;
  return { kind: 'timer', description, subject: name, resources: [timer] };
}

/** `in 58 s`, or `due now`. */
function whenFires(timer: ResourceView, wait: Wait): string {
  const left = msLeft(timer, wait);
  if (left === undefined) return `after ${formatDuration(delayOf(timer))}`;
  return formatWhen(left);
}

/** Zero for a timer that is due. */
export function msLeft(timer: ResourceView, wait: Wait): number | undefined {
  const due = (readNumber(timer.object, '_idleStart') ?? 0) + delayOf(timer);
  const now = loopTime(wait.openResources);
  return now === undefined ? undefined : Math.max(0, Math.round(due - now));
}

/** Whether it is the timer of a `setTimeout`. */
export function firesOnce(timer: ResourceView): boolean {
  return timer.type === 'Timeout' && isTimer(timer) && !read(timer.object, '_repeat');
}

function delayOf({ object }: ResourceView): number {
  return readNumber(object, '_idleTimeout') ?? 0;
}

/** Timers count from a moment that Node does not publish, but a new one has the time on it. A fake one does not. */
const loopTime = memo((_extraction: object): number | undefined => {
  const timer = setTimeout(() => {}, 2 ** 30);
  clearTimeout(timer);
  return readNumber(timer, '_idleStart');
});

const intervalsIn = memo((resources: readonly ResourceView[]) => {
  const intervals = resources.filter(({ type, object }) => type === 'Timeout' && read(object, '_repeat'));
  return new Nearby(intervals.filter(({ origin }) => callInto(ofOrigin(origin), PROMISES)));
});
