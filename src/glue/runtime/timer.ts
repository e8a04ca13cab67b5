import { formatDuration, formatWhen } from '../../format/quantities.js';
import { memo } from '../../model/memo.js';
import type { Glue, ResourceView, Wait, WaitMeaning } from '../types.js';
import { Nearby } from './nearby.js';
import { callInto, runtimeCallOf, ofOrigin } from './runtime-call.js';

const PROMISES = /^node:timers\/promises$/;
const UNREFERENCED = ' (unreferenced, so it does not keep the process alive)';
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

export function isTimer({ type, value }: ResourceView): boolean {
  return value !== undefined && (type === 'Timeout' || type === 'Immediate');
}

export function waitOnTimer(timer: ResourceView, wait: Wait): WaitMeaning {
  const period = timer.value?.number('_repeat');
  // A saved snapshot may have no numbers.
  if (timer.type === 'Timeout' && !delayOf(timer)) return { kind: 'timer', description: 'timer', resources: [timer] };
  const when = whenFires(timer, wait);
  // A poll is nearly always due by the time that it is dumped, and its delay is what tells it from a long sleep.
  const plain = when === DUE ? `timer of ${formatDuration(delayOf(timer))}` : 'timer';
  const name = timer.type === 'Immediate' ? 'immediate' : period ? `interval of ${formatDuration(period)}` : plain;
  const note = timer.value?.boolean('@refed') === false ? UNREFERENCED : '';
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
  const [start, now] = [timer.type === 'Immediate' ? 0 : timer.value?.number('_idleStart'), wait.host.now];
  return start === undefined || now === undefined ? undefined : Math.max(0, Math.round(start + delayOf(timer) - now));
}

/** Whether it is the timer of a `setTimeout`. */
export function firesOnce(timer: ResourceView): boolean {
  return timer.type === 'Timeout' && isTimer(timer) && !timer.value?.number('_repeat');
}

function delayOf({ value }: ResourceView): number {
  return value?.number('_idleTimeout') ?? 0;
}

const intervalsIn = memo((resources: readonly ResourceView[]) => {
  const intervals = resources.filter(({ type, value }) => type === 'Timeout' && value?.number('_repeat'));
  return new Nearby(intervals.filter(({ origin }) => callInto(ofOrigin(origin), PROMISES)));
});
