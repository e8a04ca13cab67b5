import { memo } from '../../model/memo.js';
import { lastNameOf } from '../../source/nodes.js';
import type { Glue, ResourceView, Wait, WaitMeaning } from '../types.js';
import { SETS_TIMER, startedAt, waitOnRoute } from './callback.js';
import { callInto, madeAt, ofOrigin, runtimeCallOf, type RuntimeCall } from './runtime-call.js';
import type { Code } from './syntax/code.js';
import { resolversOf, type Resolvers, type Route } from './syntax/handovers.js';
import { registrationAt } from './syntax/listeners.js';
import { firesOnce, isTimer, waitOnTimer } from './timer.js';

/**
 * `new Promise(…)` and `Promise.withResolvers()`. What was started beside a promise may have nothing to do with it,
 * so the source has to show that `resolve` was handed to it.
 */
export const handMadeGlue: Glue = {
  name: 'promise',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    if (runtimeCall.inside.some(({ file }) => file !== null)) return undefined;
    const resolvers = resolversAt(runtimeCall);
    return resolvers ? bySyntax(resolvers, wait) : byCallback(wait);
  },
};

/** The calls of timer functions that a hand-made promise waits on. Empty when it also waits on anything else. */
export function timersBehind(wait: Wait): Code[] {
  const resolvers = resolversAt(runtimeCallOf(wait));
  const routes = resolvers ? awaitedRoutes(resolvers) : [];
  return isOneLoop(routes) ? routes.map(([step]) => step!.code) : [];
}

/** The timers whose callbacks have a resolver of the hand-made promise. */
export function timersBeside(wait: Wait): ResourceView[] {
  const { resolve = [], reject = [] } = resolversAt(runtimeCallOf(wait)) ?? {};
  return [...resolve, ...reject]
    .flatMap(([step]) => startedAt(step!, wait))
    .filter((each) => isTimer(each) && !isOfSocket(each));
}

/** An agent sets one on each socket. It only emits an event, and ends nothing. */
function isOfSocket({ origin }: ResourceView): boolean {
  return callInto(ofOrigin(origin), /^node:(?:net|_http_\w+)$/) !== undefined;
}

/** Those that repeat. They are a part of the wait, and get no line of their own. */
export function pollsBeside(wait: Wait): ResourceView[] {
  return timersBeside(wait).filter((timer) => timer.referenced && !firesOnce(timer));
}

/** A promise that can only be rejected is a deadline, and waits for just that. */
function awaitedRoutes({ resolve, reject }: Resolvers): readonly Route[] {
  return usual(resolve.length > 0 ? resolve : reject);
}

function bySyntax({ resolve, reject }: Resolvers, wait: Wait): WaitMeaning | undefined {
  const routes = awaitedRoutes({ resolve, reject });
  const meanings = routes.map((route) => waitOnRoute(route, wait));
  const main = meanings.find((meaning) => meaning && meaning.kind !== 'timer');
  // With a way to settle that we can't follow, a timer is no more than its time limit.
  if (!main) return meanings.includes(undefined) && !isOneLoop(routes) ? undefined : meanings.find(Boolean);
  const polls = pollsBeside(wait);
  return polls.length === 0
    ? main
    : { ...main, resources: [...new Set([...(main.resources ?? wait.resources), ...polls])] };
}

/** Without the source, only a timer that was given a resolver itself is sure to settle the promise. */
function byCallback(wait: Wait): WaitMeaning | undefined {
  const [only, ...others] = wait.resources;
  return only && others.length === 0 && only.value?.object('_onTimeout')?.isResolver
    ? waitOnTimer(only, wait)
    : undefined;
}

/** Without the routes of failure and cancellation, unless there is no other. */
const usual = memo((routes: readonly Route[]): readonly Route[] => {
  const others = routes.filter(([step]) => !/^(?:error|abort|timeout)$/.test(registrationAt(step!.code)?.event ?? ''));
  return others.length > 0 ? others : routes;
});

/** A poll sets its first timer on one line and the later ones on another, and has only one at a time. */
function isOneLoop(routes: readonly Route[]): boolean {
  return routes.every(([step]) => SETS_TIMER.test(lastNameOf(step!.code.node)));
}

const resolversAt = memo((runtimeCall: RuntimeCall): Resolvers | undefined => {
  const made = madeAt(runtimeCall);
  return made && resolversOf(made);
});
