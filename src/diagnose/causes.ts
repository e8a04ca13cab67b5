import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Reason } from '../model/options.js';
import { reach } from '../model/reach.js';
import { isUserFrame } from '../model/user-code.js';
import type { Waiting } from '../model/waiting.js';
import type { Liveness } from './liveness.js';
import { andMore, routeOf } from './words.js';

/** Nobody has asked why a task waits. */
const UNASKED = new Set<Reason>(['exit', 'test-end', 'watchdog']);

/** One likely finding for each cause that glue has named, and that holds up the user's code. */
export function causes(liveness: Liveness, folder: string | null, explained: ReadonlySet<number>): Finding[] {
  if (UNASKED.has(liveness.reason)) return [];
  const groups = new Map<string, Waiting[]>();
  for (const task of liveness.tasks) {
    if (task.cause && !task.hasLostRace && !explained.has(task.stack.id)) {
      pushTo(groups, JSON.stringify([task.stack.threadId, task.cause]), task);
    }
  }
  return [...groups.values()].flatMap((group) => {
    const all = [...reach(new Set(group), (task) => liveness.likelyWaitersOf(task))];
    const waiter = all.find(hasUserFrame) ?? all.find(({ stack }) => stack.name !== null);
    if (!waiter) return [];
    const { kind, waitsFor, why } = group[0]!.cause!;
    const others = andMore(group.length - 1, 'task');
    const subject = routeOf([waiter.stack], folder) + (others ? `${others}, wait` : ' waits');
    const stackIds = all.map(({ stack }) => stack.id);
    return { kind, message: `${subject} for ${waitsFor}.${why && `\n${why}`}`, stackIds, proved: false };
  });
}

function hasUserFrame({ stack }: Waiting): boolean {
  return stack.frames.some(isUserFrame);
}
