import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import { isFunctionNode } from '../../source/names.js';
import { isCall, lastNameOf } from '../../source/nodes.js';
import type { Glue, ResourceView, Wait } from '../types.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { endpointsOf } from './endpoints/index.js';
import { callInto, runtimeCallOf, madeAt, ofOrigin, type RuntimeCall } from './runtime-call.js';
import { Search } from './search.js';
import { argumentsOf, codeAt, outer, part, receiverOf } from './syntax/code.js';
import { routesOf } from './syntax/handovers.js';
import { madeBy, subjectOf } from './syntax/subject.js';
import { isTimer, waitOnTimer } from './timer.js';

const WRAPPERS = /^node:(?:child_process|internal\/util|internal\/dns\/promises)$/;

/** A promise that Node made around a callback: `promisify(exec)`, `dns/promises`, and any other `promisify`. */
export const promisifiedGlue: Glue = {
  name: 'node:util',
  describeLeaf(wait) {
    const runtimeCall = runtimeCallOf(wait);
    if (!callInto(runtimeCall, WRAPPERS)) return undefined;
    const closing = closingAt(runtimeCall)?.endpointFor(wait);
    if (closing) return { ...waitOn(closing, (name) => `'close' event of ${name}`), event: 'close' };
    const target = firstEndpoint(wait.resources, wait);
    if (target) return { ...waitOn(target), resources: [...wait.resources, ...target.resources] };
    const timer = wait.resources.find((resource) => isTimer(resource) && hasTheCallback(resource.origin));
    return timer && waitOnTimer(timer, wait);
  },
};

/** A server that was started for a promise has long since called back, and any `console.log` may open stdout. */
export function firstEndpoint(resources: readonly ResourceView[], wait: Wait): Endpoint | undefined {
  const { byResource } = endpointsOf(wait);
  return resources
    .map((resource) => byResource.get(resource))
    .find((target) => target && target.kind !== 'server' && target.kind !== 'stream');
}

/** Whether the function that set the timer gives its callback to nothing else. If it does, the timer is a time limit. */
export const hasTheCallback = memo((origin: ResourceView['origin']): boolean => {
  const call = codeAt(ofOrigin(origin).callers);
  const depth = call?.around.findLastIndex(isFunctionNode) ?? -1;
  const fn = call?.around[depth];
  if (!call || !isFunctionNode(fn)) return false;
  const name = lastNameOf(
    fn.params.findLast((param) => /^(?:cb|callback|done|fn|next|resolve)$/.test(lastNameOf(param))) ?? fn.params.at(-1),
  );
  const routes = routesOf(outer(call, call.around.length - depth), name);
  return routes.length > 0 && routes.every((route) => route.some(({ code }) => code.node === call.node));
});

/** `promisify(server.close.bind(server))()` starts nothing, and only leaves a listener. */
const closingAt = memo((runtimeCall: RuntimeCall): Search | undefined => {
  const call = callInto(runtimeCall, /^node:internal\/util$/) && madeAt(runtimeCall);
  if (!call || !isCall(call.node)) return undefined;
  const [wrapped] = argumentsOf(madeBy(subjectOf(part(call, call.node.callee)), /^promisify$/));
  const server = wrapped && receiverOf(subjectOf(wrapped).sources.find(({ node }) => lastNameOf(node) === 'close'));
  const fits = (listener: Value): boolean => listener.mayUse('resolve');
  return (
    server &&
    new Search(subjectOf(server), { event: 'close', fits, mayListenToo: (other) => closingAt(other) !== undefined })
  );
});
