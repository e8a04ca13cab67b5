import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { isCall, lastNameOf } from '../../source/nodes.js';
import type { ResourceView, Wait, WaitMeaning } from '../types.js';
import { waitOn } from './endpoints/endpoint.js';
import { waitOnEvent } from './event.js';
import { firstEndpoint, hasTheCallback } from './promisified.js';
import { isReadline, waitOnLine } from './readline.js';
import type { RuntimeCall } from './runtime-call.js';
import { madeAt } from './runtime-call.js';
import { Search } from './search.js';
import { waitOnEnd, waitOnPipeline } from './stream.js';
import { argumentsOf, passesThrough, receiverOf, textOf } from './syntax/code.js';
import type { Handover, Route } from './syntax/handovers.js';
import { impliedRegistrationAt, registrationAt } from './syntax/listeners.js';
import { looksLikeStream, subjectOf } from './syntax/subject.js';
import { isTimer, waitOnTimer } from './timer.js';

export const SETS_TIMER = /^set(?:Timeout|Interval|Immediate)$/;

/** What has to happen next for a resolver to be called by this route. What can be seen goes before what is written. */
export function waitOnRoute(route: Route, wait: Wait): WaitMeaning | undefined {
  const first = (steps: Route, ask: (step: Handover, wait: Wait) => WaitMeaning | undefined): WaitMeaning | undefined =>
    steps.reduce<WaitMeaning | undefined>((found, step) => found ?? ask(step, wait), undefined);
  return first(route, liveListener) ?? first(route.toReversed(), startedWork) ?? first(route.slice(0, 1), writtenWait);
}

/** The resources that the call itself started, and not its callback. */
export function startedAt({ code }: Handover, wait: Wait): ResourceView[] {
  const { node } = code;
  return isCall(node) ? wait.resources.filter(({ origin }) => passesThrough(origin, code, node.arguments[0])) : [];
}

function liveListener(step: Handover, wait: Wait): WaitMeaning | undefined {
  const listener = listenerAt(step);
  const target = listener?.search.endpointFor(wait);
  return listener && target && waitOnEvent(listener.event, listener.search.subject, target, wait);
}

function startedWork(step: Handover, wait: Wait): WaitMeaning | undefined {
  const name = lastNameOf(step.code.node);
  if (name === 'pipeline') return waitOnPipeline(step.code, wait, true);
  if (name === 'finished') return waitOnEnd(step.code, wait);
  const resources = startedAt(step, wait);
  const target = firstEndpoint(resources, wait);
  if (target) return waitOn(target);
  const timer = resources.find((each) => isTimer(each) && (SETS_TIMER.test(name) || hasTheCallback(each.origin)));
  return timer && waitOnTimer(timer, wait);
}

function writtenWait(step: Handover, wait: Wait): WaitMeaning | undefined {
  const listener = listenerAt(step);
  const receiver = receiverAt(step);
  const name = lastNameOf(step.code.node);
  if (receiver && isReadline(receiver) && (name === 'question' || listener?.event === 'line'))
    return waitOnLine(receiver, wait);
  if (receiver && isReadline(receiver) && listener?.event === 'close')
    return waitOnLine(receiver, wait, 'the last line');
  if (listener?.isWritten) return waitOnEvent(listener.event, listener.search.subject, undefined, wait);
  if (!receiver || !/^(?:write|end)$/.test(name) || !looksLikeStream(receiver)) return undefined;
  return { kind: 'stream', description: `${name}() on ${receiver.label} to be flushed` };
}

const receiverAt = memo(({ code }: Handover) => {
  const receiver = registrationAt(code)?.emitter ?? receiverOf(code);
  return receiver && subjectOf(receiver);
});

const listenerAt = memo(({ code, via }: Handover) => {
  const written = registrationAt(code);
  const registration = written ?? impliedRegistrationAt(code);
  if (!registration) return undefined;
  const { emitter, event } = registration;
  const isPassed = argumentsOf(code).some((argument) => textOf(argument) === via);
  const fits = (listener: Value): boolean =>
    isPassed ? listener.isResolver || listener.functionName === via : listener.mayUse(via);
  const mayListenToo = (runtimeCall: RuntimeCall): boolean => {
    const made = runtimeCall.inside.length === 0 ? madeAt(runtimeCall) : undefined;
    return made !== undefined && (code.around.includes(made.node) || textOf(made).includes(event ?? ''));
  };
  return {
    event,
    isWritten: written !== undefined,
    search: new Search(subjectOf(emitter), { event, fits, mayListenToo }),
  };
});
