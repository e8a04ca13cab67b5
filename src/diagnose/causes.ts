import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Reason } from '../model/options.js';
import { reach } from '../model/reach.js';
import type { Waiting } from '../model/waiting.js';
import { WAY_OUT } from './deadlock.js';
import type { Liveness } from './liveness.js';
import { andMore, hasUserFrame, routeOf } from './words.js';

const IN_TURN = 'Each holder waits for the same in turn.';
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
    const inRing = ringMemberOf(group, new Set(all), liveness);
    const callers = inRing ? [...reach(new Set([inRing]), (task) => liveness.likelyWaitersOf(task))] : all;
    // A library that waits to stop the user's generator holds up the user's code too.
    const isOfUser = (task: Waiting): boolean =>
      task.stack.leaf?.kind === 'generator' && liveness.needsOf(task).some(hasUserFrame);
    const waiter =
      callers.find(hasUserFrame) ?? callers.find(({ stack }) => stack.name !== null) ?? group.find(isOfUser);
    if (!waiter) return [];
    const { kind, waitsFor, why } = group[0]!.cause!;
    const others = andMore(group.length - 1, 'task');
    const subject = routeOf([waiter.stack], folder) + (others ? `${others}, wait` : ' waits');
    const reason = [why, inRing && `${IN_TURN} ${WAY_OUT}`].filter(Boolean).join(' ');
    const message = `${subject} for ${waitsFor}.${reason && `\n${reason}`}`;
    const stackIds = [...new Set([...callers, ...all])].map(({ stack }) => stack.id);
    return { kind: inRing ? 'deadlock' : kind, message, stackIds, proved: false };
  });
}

/**
 * One of the waits that a holder is behind, when every holder is behind one. A library often races its work against the
 * loss of a connection, and so hides such a ring from the stricter search for deadlocks.
 */
function ringMemberOf(
  group: readonly Waiting[],
  behind: ReadonlySet<Waiting>,
  liveness: Liveness,
): Waiting | undefined {
  const holders = group[0]!.rule === 'holder' ? liveness.needsOf(group[0]!) : [];
  if (holders.length === 0 || !holders.every((holder) => behind.has(holder))) return undefined;
  const byId = new Map([...behind].map((task) => [task.stack.id, task]));
  const members = new Set(group);
  const awaited = reach(new Set(holders), ({ stack }) => stack.leaf?.waitsOn.flatMap((id) => byId.get(id) ?? []) ?? []);
  return [...awaited].find((task) => members.has(task));
}
