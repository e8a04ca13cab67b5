import { sourcesOf, edgesOf } from '../../format/roots.js';
import { reach } from '../../model/reach.js';
import { isUserFrame } from '../../model/user-code.js';
import type { WaitGraph } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import { isRunnersHandle } from '../runner-code.js';
import { stepIdOf } from '../step.js';
import { FAKE_TIMER } from './fake-timers.js';
import { withAwaited, type Survey } from './survey.js';

/** A task or a handle that a file left behind, first, and then all that it waits on. */
export type Leak = readonly [Waiting, ...Waiting[]];

/** What is still running or open, and is the work of the tests and not of their runner. It began after `firstId`. */
export function leaksIn(survey: Survey, firstId: number): Leak[] {
  const tasks = survey.tasks();
  const lost = resourcesOfLosers(survey.graph);
  return sourcesOf(edgesOf(tasks.map(({ stack }) => stack)).awaited)
    .map((index) => tasks[index]!)
    .filter(
      ({ stack, hasLostRace }) => stack.id > firstId && !hasLostRace && !lost.has(stack.id) && !isRunnersHandle(stack),
    )
    .map((top): Leak => [top, ...withAwaited([top], tasks).filter((task) => task !== top)])
    .filter((leak) => isOfTheTests(leak) && (leak.some(({ keepsAlive }) => keepsAlive) || isLeftWaiting(leak)));
}

/** A loser that is only a promise around a timer is no task, so its timer is listed as a handle. */
function resourcesOfLosers({ nodes }: WaitGraph): Set<number> {
  const losers = reach(new Set(nodes.filter(({ lostRace }) => lostRace)), (node) => {
    if (node.type === 'step') return node.target ? [node.target] : [];
    return node.type === 'end' ? node.settlers : node.members;
  });
  return new Set([...losers].flatMap((node) => (node.type === 'end' ? node.resources.map(({ id }) => id) : [])));
}

/** Outside every test, only the user's own code tells a module's work from that of the runner's packages. */
function isOfTheTests([{ stack }]: Leak): boolean {
  const { frames, origin, leaf } = stack;
  return stepIdOf(stack) !== undefined || [...frames, ...origin, ...(leaf?.origin ?? [])].some(isUserFrame);
}

/** Packages keep idle loops and callbacks of their own, and a timer that holds nothing open is meant to be left. */
function isLeftWaiting(leak: Leak): boolean {
  const stacks = leak.map(({ stack }) => stack);
  return (
    stacks.some(({ frames }) => frames.some((frame) => frame.kind === 'await' && isUserFrame(frame))) &&
    !stacks.some(({ leaf }) => leaf?.kind === 'timer' || leaf?.kind === FAKE_TIMER)
  );
}
