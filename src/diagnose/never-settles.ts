import { isUserFrame, madeLabel, originFrame, placeLabel } from '../format/positions.js';
import type { Finding, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Waiting } from '../model/waiting.js';
import type { Prospects } from './liveness.js';
import { andMore, causeKey, routeOf, telling } from './words.js';

/** One finding for each place that made promises which are proved never to settle, and which a task needs. */
export function neverSettles(prospects: Prospects, folder: string | null): Finding[] {
  // A program may well wait for ever on purpose, and end with `process.exit()`.
  if (prospects.reason === 'exit') return [];
  return lostCauses(prospects, folder).map(({ route, cause, stackIds }) => ({
    kind: 'never-settles',
    message: `${route}\n${cause}`,
    stackIds,
  }));
}

/** The tasks that are stuck behind one promise, or behind several from one place. */
export interface LostCause {
  readonly route: string;
  /** A sentence. */
  readonly cause: string;
  readonly stackIds: readonly number[];
}

export function lostCauses(prospects: Prospects, folder: string | null): LostCause[] {
  if (prospects.stuck.size === 0) return [];
  const needers = findNeeded(prospects);
  const groups = new Map<string, Waiting[]>();
  for (const task of prospects.tasks) {
    const isCause = prospects.hasProof(task) && prospects.needsOf(task).every((needed) => prospects.free.has(needed));
    // An unknown promise may be the loser of a race that nobody saw.
    const isSure = task.stack.leaf?.kind !== 'unknown' || prospects.reason === 'drained';
    if (isCause && isSure && needers.has(task)) pushTo(groups, keyOf(task, folder), task);
  }
  return [...groups.values()].flatMap((causes) => {
    const all = prospects.withWaiters(causes);
    // Of work that was not captured, nothing can be said that a reader could act on.
    if (!all.some(({ stack }) => stack.name !== null || telling(stack.frames).length > 0)) return [];
    const route: Waiting[] = [];
    for (let task = causes[0]; task; task = needers.get(task)) route.push(task);
    const stacks = route.map(({ stack }) => stack).reverse();
    const others = all.length - new Set(route).size;
    return {
      route: routeOf(stacks, folder) + andMore(others, 'task'),
      cause: explain(causes[0]!, folder),
      stackIds: all.map(({ stack }) => stack.id),
    };
  });
}

/**
 * The stuck tasks whose result someone still needs, each with a stuck task that waits for it.
 * The member of a `race` that another member keeps alive is not among them, and neither is a loser, or a package's idle loop.
 */
function findNeeded(prospects: Prospects): Map<Waiting, Waiting | undefined> {
  const isRoot = (task: Waiting): boolean =>
    !(prospects.reason === 'exit' ? task.stack.abandoned : task.hasLostRace) &&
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

function keyOf(task: Waiting, folder: string | null): string {
  return causeKey(task.stack) + (task.isPlain ? factoryCallOf(task.stack, folder) : '');
}

function explain({ stack, isPlain }: Waiting, folder: string | null): string {
  const { kind, description, origin } = stack.leaf!;
  if (kind === 'race') return 'Promise.race was given nothing to wait for.';
  if (!isPlain) return `Nothing is left that could end its wait: ${description.split('; ')[0]}.`;
  const made = originFrame(origin, false);
  const which = made ? madeLabel(origin, made, folder) + factoryCallOf(stack, folder) : 'that it waits on';
  return `Nothing can resolve the promise ${which}.`;
}

/** A factory such as `new Deferred()` makes all its promises on one line. Its caller tells which one is meant. */
function factoryCallOf({ leaf, frames }: StackData, folder: string | null): string {
  const [made, caller] = leaf!.origin.filter(isUserFrame).toReversed();
  if (!made || !caller) return '';
  const isInSight = frames.some(
    ({ file, line, functionName }) =>
      (file === made.file && (line === made.line || (functionName !== null && functionName === made.functionName))) ||
      (file === caller.file && line === caller.line),
  );
  return isInSight || frames.length === 0 ? '' : `, in a call from ${placeLabel(caller, folder)}`;
}
