import { reach } from '../../model/reach.js';
import type { WaitGraph, WaitNode } from '../../model/wait-graph.js';
import { activeTracker } from '../../track/active.js';
import { isSuspendedCall } from '../may-have-leaks.js';

/**
 * Whether a call that began after `firstId` waits on a ring, or on a promise that was collected. A file that is only slow
 * is spared the loading of the reports by this.
 */
export function mayBeStuck(firstId: number): boolean {
  const tracker = activeTracker();
  if (!tracker || !isStuckIn(tracker.graph(), firstId, true)) return false;
  return isStuckIn(tracker.graph({ collectFirst: tracker.mayHaveLostPromises?.() ?? true }), firstId, false);
}

/** With `mayBeCollected`, a promise that has no timer or handle counts too. */
function isStuckIn({ nodes }: WaitGraph, firstId: number, mayBeCollected: boolean): boolean {
  const awaited = reach(new Set(nodes.filter((node) => node.id > firstId && isSuspendedCall(node))), targetsOf);
  const isLost = (node: WaitNode): boolean =>
    node.type === 'end' && (node.proof !== null || (mayBeCollected && node.resources.length === 0));
  return [...awaited].some(isLost) || hasRing(awaited);
}

/** Takes away each node that nothing waits for. Only a ring leaves some. */
function hasRing(nodes: ReadonlySet<WaitNode>): boolean {
  const waiters = new Map<WaitNode, number>();
  for (const target of [...nodes].flatMap(targetsOf)) waiters.set(target, (waiters.get(target) ?? 0) + 1);
  const isFreed = (target: WaitNode): boolean => waiters.set(target, waiters.get(target)! - 1).get(target) === 0;
  const taken = reach(new Set([...nodes].filter((node) => !waiters.has(node))), (node) =>
    targetsOf(node).filter(isFreed),
  );
  return taken.size < nodes.size;
}

function targetsOf(node: WaitNode): readonly WaitNode[] {
  if (node.type === 'step') return node.target ? [node.target] : [];
  return node.type === 'combinator' ? node.members : node.settlers;
}
