import { madeLabel, originFrame } from '../format/positions.js';
import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Waiting } from '../model/waiting.js';
import type { Prospects } from './prospects.js';
import { andMore, causeKey, routeOf, telling } from './words.js';

/** One finding for each place that made promises which are proved never to settle, and which a task needs. */
export function neverSettles(prospects: Prospects, folder: string | null): Finding[] {
  if (prospects.reason === 'exit' || prospects.stuck.size === 0) return [];
  const needers = findNeeded(prospects);
  const groups = new Map<string, Waiting[]>();
  for (const task of prospects.tasks) {
    const isCause = prospects.hasProof(task) && prospects.needsOf(task).every((needed) => prospects.free.has(needed));
    // An unknown promise may be the loser of a race that nobody saw.
    const isSure = task.stack.leaf?.kind !== 'unknown' || prospects.reason === 'drained';
    if (isCause && isSure && needers.has(task)) pushTo(groups, causeKey(task.stack), task);
  }
  return [...groups.values()].flatMap((causes) => {
    const all = prospects.withWaiters(causes);
    // Of work that was not captured, nothing can be said that a reader could act on.
    if (!all.some(({ stack }) => stack.name !== null || telling(stack.frames).length > 0)) return [];
    const route: Waiting[] = [];
    for (let task = causes[0]; task; task = needers.get(task)) route.push(task);
    const stacks = route.map(({ stack }) => stack).reverse();
    const others = all.length - new Set(route).size;
    const message = `${routeOf(stacks, folder)}${andMore(others, 'task')}\n${explain(causes[0]!, folder)}`;
    return [{ kind: 'never-settles', message, stackIds: all.map(({ stack }) => stack.id) }];
  });
}

/**
 * The stuck tasks whose result someone still needs, each with a stuck task that waits for it.
 * The member of a `race` that another member keeps alive is not among them, and neither is a loser, or a package's idle loop.
 */
function findNeeded(prospects: Prospects): Map<Waiting, Waiting | undefined> {
  const isRoot = (task: Waiting): boolean =>
    !task.stack.abandoned &&
    !task.isBackground &&
    prospects
      .waitersOf(task)
      .every((waiter) => waiter.isBackground || (waiter.rule === 'holder' && !prospects.stuck.has(waiter)));
  const needers = new Map<Waiting, Waiting | undefined>();
  for (const task of prospects.stuck) if (isRoot(task)) needers.set(task, undefined);
  for (const task of needers.keys()) {
    for (const needed of prospects.needsOf(task)) {
      if (prospects.stuck.has(needed) && !needers.has(needed)) needers.set(needed, task);
    }
  }
  return needers;
}

function explain({ stack: { leaf }, isPlain }: Waiting, folder: string | null): string {
  if (leaf!.kind === 'race') return 'Promise.race was given nothing to wait for.';
  if (!isPlain) return `Nothing is left that could end its wait: ${leaf!.description.split('; ')[0]}.`;
  const made = originFrame(leaf!.origin, false);
  return `Nothing can resolve the promise ${made ? madeLabel(leaf!.origin, made, folder) : 'that it waits on'}.`;
}
