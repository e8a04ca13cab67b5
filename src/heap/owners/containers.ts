import { memo } from '../../model/memo.js';
import { NONE } from '../heap.js';
import type { Scan } from '../scan.js';
import { linkOf, linksTo } from './referrers.js';

/** Enough for a deferred in a ring buffer in a queue in a scope. */
const MAX_STEPS = 6;
const MAX_CONTAINERS = 24;

/** The objects and scopes around the edges at which callbacks are stored, nearest first. A scope or an emitter ends the way. */
export function containersAt(scan: Scan, edges: readonly number[]): number[] {
  const steps = new Map(edges.flatMap((edge) => linkOf(scan, edge) ?? []).map(({ from }) => [from, 1]));
  for (const [node, step] of steps) {
    if (step === MAX_STEPS) continue;
    for (const outer of outerOf(scan, node)) {
      if (steps.size < MAX_CONTAINERS && !steps.has(outer)) steps.set(outer, step + 1);
    }
  }
  return [...steps.keys()];
}

function outerOf(scan: Scan, node: number): readonly number[] {
  const known = knownIn(scan);
  if (!known.has(node)) {
    const isLast = scan.heap.isContext(node) || scan.heap.follow(node, '_events', 'property') !== NONE;
    known.set(node, isLast ? [] : linksTo(scan, node, MAX_CONTAINERS).map(({ from }) => from));
  }
  return known.get(node)!;
}

const knownIn = memo((_scan: Scan) => new Map<number, readonly number[]>());
