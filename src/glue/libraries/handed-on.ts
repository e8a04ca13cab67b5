import { isValue } from '../../model/partial-value.js';
import type { Value } from '../../model/value.js';
import type { ResourceView, TakeView, Wait } from '../types.js';
import { objectsIn } from './instances.js';
import { libraryCallOfLeaf, type FrameTest } from './packages.js';

const MAX_STEPS = 3;
const MAX_VALUES = 500;

/**
 * Whether the taker has since started work that may release the lease: a task that is not stuck at the library too, a
 * request, or a timer that leads to the lease or its owner. Only the heap could tell who else refers to the lease.
 */
export function mayBeHandedOn(wait: Wait, take: TakeView, isOwn: FrameTest, owner: Value | undefined): boolean {
  const { tasks, resources } = take.startedSince();
  const targets = [take.value, owner];
  const mayRelease = ({ type, object, referenced }: ResourceView): boolean =>
    type === 'Timeout' && object ? mayTimerRelease(object, targets, wait) : referenced;
  return tasks.some((task) => !libraryCallOfLeaf(task, isOwn)) || resources.some(mayRelease);
}

/** By its callback, its arguments, and the variables that the callback mentions. */
function mayTimerRelease(timer: object, targets: readonly (Value | undefined)[], { view }: Wait): boolean {
  const callback: unknown = Reflect.get(timer, '_onTimeout');
  if (typeof callback !== 'function') return false;
  const words = new Set(Function.prototype.toString.call(callback).match(/[$\w]+/g));
  const mentioned = [...words].flatMap((word) => view(callback).object(word) ?? []);
  const given = objectsIn(view(timer), '_timerArgs');
  return words.has('release') || leadsTo(targets, new Set([view(callback), ...given, ...mentioned]));
}

function leadsTo(targets: readonly (Value | undefined)[], found: Set<Value>): boolean {
  for (let step = 1; step < MAX_STEPS; step++) {
    for (const value of Array.from(found)) {
      if (found.size > MAX_VALUES || value.type === 'function' || (value.size ?? 0) > MAX_VALUES) continue;
      const parts = value.size === undefined ? value.keys().map((key) => value.object(key)) : value.members();
      for (const part of parts) if (isValue(part)) found.add(part);
    }
  }
  return targets.some((target) => target && found.has(target));
}
