import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isShown } from '../../model/user-code.js';
import { isCall, lastNameOf } from '../../source/nodes.js';
import type { ResourceView, Wait } from '../types.js';
import { timersBeside } from './hand-made.js';
import { Nearby } from './nearby.js';
import { madeAt, ofOrigin } from './runtime-call.js';
import { argumentsOf, codeAt, part, partsOf, passesThrough, receiverOf, textOf, type Code } from './syntax/code.js';
import { subjectOf } from './syntax/subject.js';
import { firesOnce } from './timer.js';

/** The timer that ends a wait for something else: one that has the promise's resolvers, or aborts the call's signal. */
export function timeLimitOf(wait: Wait): ResourceView | undefined {
  // With no origin, the resources are those in which the heap has found a resolver.
  if (wait.origin.length === 0) return wait.resources.find(firesOnce);
  return (wait.resources.some(firesOnce) ? timersBeside(wait).find(firesOnce) : undefined) ?? timerOfSignal(wait);
}

function timerOfSignal(wait: Wait): ResourceView | undefined {
  const timers = abortersIn(wait.openResources)(wait.origin)?.to(wait) ?? [];
  // A loop leaves the timers of its earlier turns behind. A call that is suspended has started none since its own.
  const isOwnLast = (): boolean => wait.task.frames.findLast(isShown)?.kind === 'await' && haveOneDelay(timers);
  return timers.length === 1 || (timers.length > 1 && isOwnLast()) ? timers.at(-1) : undefined;
}

const abortersIn = memo((resources: readonly ResourceView[]) =>
  memo((origin: readonly FrameData[]): Nearby<ResourceView> | undefined => {
    const signal = signalGivenAt(origin);
    if (!signal) return undefined;
    const { sources } = subjectOf(signal);
    const controller = lastNameOf(signal.node) === 'signal' ? receiverOf(signal) : undefined;
    const aborts = (timer: ResourceView): boolean =>
      timer.origin.some(({ file }) => file === 'node:internal/abort_controller')
        ? sources.some((source) => passesThrough(timer.origin, source))
        : controller !== undefined && callsAbort(timer, controller);
    return new Nearby(resources.filter((resource) => firesOnce(resource) && aborts(resource)));
  }),
);

/** The `signal` option of a call into Node, or into a library that glue knows. Any other function may ignore it. */
function signalGivenAt(origin: readonly FrameData[]): Code | undefined {
  const end = origin.findLastIndex(isShown) + 1;
  if (!origin.slice(end).some(({ file }) => file !== null)) return undefined;
  for (const options of argumentsOf(codeAt(origin.slice(0, end)))) {
    for (const property of options.node.type === 'ObjectExpression' ? options.node.properties : []) {
      if (property.type === 'ObjectProperty' && lastNameOf(property.key) === 'signal')
        return part(options, property.value);
    }
  }
  return undefined;
}

/** For `setTimeout(() => controller.abort(), …)`, in a scope that the controller's own mention is in. */
function callsAbort(timer: ResourceView, controller: Code): boolean {
  const made = madeAt(ofOrigin(timer.origin));
  const scope = made?.around.findLast(({ type }) => type === 'BlockStatement' || type === 'Program');
  const [callback] = scope && controller.around.includes(scope) ? argumentsOf(made) : [];
  return (callback ? partsOf(callback, 'abort') : []).some((call) => {
    const receiver = isCall(call.node) && lastNameOf(call.node) === 'abort' ? receiverOf(call) : undefined;
    return receiver !== undefined && textOf(receiver) === textOf(controller);
  });
}

const haveOneDelay = memo(
  (timers: readonly ResourceView[]): boolean =>
    new Set(timers.map(({ value }) => value?.number('_idleTimeout'))).size === 1,
);
