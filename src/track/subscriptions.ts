import { pushTo } from '../model/lists.js';
import type { Site } from '../model/site.js';
import type { EndNode, StepNode, WaitNode } from '../model/wait-graph.js';
import { authorOf } from '../source/authors.js';

/** How far below a `then` the call of `subscribe` may be. */
const NEAR = 3;

/**
 * For each promise that RxJS made for an observable: the promises whose results are likely to flow into that observable.
 * They are those on which RxJS has since put a callback, in work that the same call started. Operators nest too deep for
 * the stacks to show more.
 */
export function promisesFeeding(nodes: readonly WaitNode[]): Map<EndNode, WaitNode[]> {
  const ends = new Map<WaitNode | null, EndNode[]>();
  for (const node of nodes) {
    if (node.type === 'end' && callOf(node) && isInRxjs(node.origin[0])) pushTo(ends, callOf(node), node);
  }
  const feeding = new Map<EndNode, WaitNode[]>();
  for (const feed of ends.size > 0 ? nodes.filter(isFeed) : []) {
    const { id, target } = feed;
    const [end, other] = ends.get(callOf(feed)) ?? [];
    if (end && !other && end.id < id && target && target !== end) pushTo(feeding, end, target);
  }
  return feeding;
}

/** A call that returns a promise leaves the stack in silence, so later work is put down to its caller. */
function callOf({ startedBy }: WaitNode): WaitNode | null {
  let call = startedBy;
  while (call?.type === 'step' && call.frame?.kind === 'return' && call.startedBy) call = call.startedBy;
  return call;
}

/** The second of two in a row is only there to report an error. */
function isFeed(node: WaitNode): node is StepNode {
  return isCallbackOfRxjs(node) && !(node.target && isCallbackOfRxjs(node.target));
}

function isCallbackOfRxjs(node: WaitNode): node is StepNode {
  return node.type === 'step' && node.frame?.kind === 'then' && node.origin.slice(0, NEAR).some(isInRxjs);
}

function isInRxjs(site: Site | undefined): boolean {
  return authorOf(site?.script)?.package === 'rxjs';
}
