import { isFunctionNode } from '../../source/names.js';
import type { Glue, ResourceView, Wait } from '../types.js';
import { waitOn, type Endpoint } from './endpoints/endpoint.js';
import { endpointsOf } from './endpoints/index.js';
import { callInto, entryOf, ofOrigin } from './entry.js';
import { memo } from './memo.js';
import { codeAt, nameOf, outer } from './syntax/code.js';
import { routesOf } from './syntax/handovers.js';
import { isTimer, waitOnTimer } from './timer.js';

/** A promise that Node made around a callback: `promisify(exec)`, `dns/promises`, and any other `promisify`. */
export const promisifiedGlue: Glue = {
  name: 'node:util',
  describeLeaf(wait) {
    if (wait.resources.length === 0 || !callInto(entryOf(wait), /^node:/)) return undefined;
    const target = firstEndpoint(wait.resources, wait);
    if (target) return { ...waitOn(target), resources: [...wait.resources, ...target.resources] };
    const timer = wait.resources.find((resource) => isTimer(resource) && hasTheCallback(resource.origin));
    return timer && waitOnTimer(timer, wait);
  },
};

/** A server that was started for a promise has long since called back. */
export function firstEndpoint(resources: readonly ResourceView[], wait: Wait): Endpoint | undefined {
  const { byResource } = endpointsOf(wait);
  return resources.map((resource) => byResource.get(resource)).find((target) => target && target.kind !== 'server');
}

/** Whether the function that set the timer gives its callback to nothing else. If it does, the timer is a time limit. */
export const hasTheCallback = memo((origin: ResourceView['origin']): boolean => {
  const call = codeAt(ofOrigin(origin).callers);
  const depth = call?.around.findLastIndex(isFunctionNode) ?? -1;
  const fn = call?.around[depth];
  if (!call || !isFunctionNode(fn)) return false;
  const name = nameOf(
    fn.params.findLast((param) => /^(?:cb|callback|done|fn|next|resolve)$/.test(nameOf(param))) ?? fn.params.at(-1),
  );
  const routes = routesOf(outer(call, call.around.length - depth), name);
  return routes.length > 0 && routes.every((route) => route.some(({ code }) => code.node === call.node));
});
