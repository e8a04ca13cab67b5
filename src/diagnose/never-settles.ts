import { madeLabel, originFrame, placeLabel, releaseOf } from '../format/positions.js';
import type { Finding, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { isUserFrame } from '../model/user-code.js';
import type { Waiting } from '../model/waiting.js';
import type { Liveness } from './liveness.js';
import { andMore, causeKey, routeOf, significantFrames } from './words.js';

const MAX_NAMED = 2;
/** For slots whose holders are unknown. */
const NO_RELEASE =
  'No code that can still run could release it. Look for a path, such as a throw, that takes it and never gives it back.';

/** One finding for each place that made promises which are proved never to settle, and which a task needs. */
export function neverSettles(liveness: Liveness, folder: string | null, threadId: number): Finding[] {
  // A program may well wait for ever on purpose, and end with `process.exit()`.
  if (liveness.reason === 'exit') return [];
  return lostCauses(liveness, folder, threadId).map(({ route, cause, stackIds }) => ({
    kind: 'never-settles',
    message: `${route}\n${cause}`,
    stackIds,
    proved: true,
  }));
}

/** The tasks that are stuck behind one promise, or behind several from one place. */
export interface LostCause {
  readonly route: string;
  /** A sentence. */
  readonly cause: string;
  readonly stackIds: readonly number[];
}

export function lostCauses(liveness: Liveness, folder: string | null, threadId = 0): LostCause[] {
  if (liveness.stuck.size === 0) return [];
  const needers = findNeeded(liveness);
  const groups = new Map<string, Waiting[]>();
  for (const task of liveness.tasks) {
    const isCause = liveness.hasProof(task) && liveness.needsOf(task).every((needed) => liveness.free.has(needed));
    // An unknown promise may be the loser of a race that nobody saw.
    const isSure = task.stack.leaf?.kind !== 'unknown' || liveness.reason === 'drained';
    if (isCause && isSure && needers.has(task)) pushTo(groups, keyOf(task, folder), task);
  }
  return [...groups.values()].flatMap((causes) => {
    const all = liveness.withWaiters(causes);
    // Of work that was not captured, nothing can be said that a reader could act on.
    if (!all.some(({ stack }) => stack.name !== null || significantFrames(stack.frames).length > 0)) return [];
    const route: Waiting[] = [];
    for (let task = causes[0]; task; task = needers.get(task)) route.push(task);
    const stacks = route.map(({ stack }) => stack).reverse();
    const others = all.length - new Set(route).size;
    return {
      route: routeOf(stacks, folder) + andMore(others, 'task'),
      cause: cutShort(causes[0]!, threadId) ?? explain(causes[0]!, folder),
      stackIds: all.map(({ stack }) => stack.id),
    };
  });
}

/**
 * The stuck tasks whose result someone still needs, each with a stuck task that waits for it.
 * The member of a `race` that another member keeps alive is not among them, and neither is a loser, or a package's idle loop.
 */
function findNeeded(liveness: Liveness): Map<Waiting, Waiting | undefined> {
  const isRoot = (task: Waiting): boolean =>
    !(liveness.reason === 'exit' ? task.stack.abandoned : task.hasLostRace) &&
    !task.isBackground &&
    liveness
      .waitersOf(task)
      .every((waiter) => waiter.isBackground || (waiter.rule === 'holder' && !liveness.stuck.has(waiter)));
  const needers = new Map<Waiting, Waiting | undefined>();
  for (const task of liveness.stuck) if (isRoot(task)) needers.set(task, undefined);
  for (const task of needers.keys()) {
    for (const needed of liveness.needsOf(task)) {
      if (liveness.stuck.has(needed) && !needers.has(needed)) needers.set(needed, task);
    }
  }
  return needers;
}

function keyOf(task: Waiting, folder: string | null): string {
  return causeKey(task) + (task.isPlain ? factoryCallOf(task.stack, folder) : '');
}

/** Something could have ended the wait, had the event loop been kept running for it. */
function cutShort({ unreferenced, subject }: Waiting, threadId: number): string | undefined {
  if (!unreferenced) return undefined;
  const ended = threadId === 0 ? 'The process ended' : `Thread ${threadId} ended`;
  if (unreferenced.length === 0)
    return `${ended} first, because its wait does not keep the event loop running: ${subject}.`;
  const which =
    unreferenced.slice(0, MAX_NAMED).join(' or the ') + (unreferenced.length > MAX_NAMED ? ' or another' : '');
  const subjects = unreferenced.length > 1 ? 'They are unreferenced, so they do' : 'That is unreferenced, so it does';
  return `${ended} before the ${which} could end this wait. ${subjects} not keep the event loop running.`;
}

function explain({ stack, isPlain, summary, cause }: Waiting, folder: string | null): string {
  const { kind, origin } = stack.leaf!;
  if (cause?.kind === 'bottleneck' && !cause.why) return `It waits for ${cause.waitsFor}. ${NO_RELEASE}`;
  if (cause) return `It waits for ${cause.waitsFor}. ${cause.why}`.trimEnd();
  if (kind === 'race') return 'Promise.race was given nothing to wait for.';
  if (!isPlain) return `Nothing is left that could end its wait: ${summary}.`;
  const made = originFrame(origin, false);
  const which = made ? madeLabel(origin, made, folder) + factoryCallOf(stack, folder) : 'that it waits on';
  const release = made?.packageVersion ? `, in ${releaseOf(made)}` : '';
  return `Nothing can resolve the promise ${which}${release}.`;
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
