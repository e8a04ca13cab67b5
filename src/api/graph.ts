import { getHeapStatistics } from 'node:v8';
import type { DumpRequest, Reason } from '../model/options.js';
import { isRuntimeSite } from '../model/site.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { activeTracker } from '../track/active.js';
import { deepGraph } from './deep.js';

/** Here someone waits for an answer, and the pause of a collection is worth the proofs that it gives. */
const WORTH_A_COLLECTION = new Set<Reason>(['timeout', 'interrupt', 'signal', 'attach', 'test-timeout']);

/** The program is over, and there will be no second chance to ask for `deep`. */
const FINAL = new Set<Reason>(['timeout', 'interrupt', 'drained']);
const MAX_UNASKED_HEAP_BYTES = 32 * 2 ** 20;

const NOT_TRACKING = 'No tracker is running. Call track() before the work starts, or ask for deep, which needs none.';

/** What this thread waits for now. */
export function readGraph(request: DumpRequest): WaitGraph {
  const tracked = activeTracker()?.graph({ collectFirst: WORTH_A_COLLECTION.has(request.reason) });
  if (request.deep || (tracked && isWorthAPause(tracked, request))) return deepGraph(tracked, request);
  return tracked ?? { nodes: [], resources: [], notes: [NOT_TRACKING] };
}

/** Whether the program's code waits on something that only the heap can explain, and the heap is small. */
function isWorthAPause({ nodes }: WaitGraph, { reason, blockedAt }: DumpRequest): boolean {
  if (!FINAL.has(reason) || blockedAt || getHeapStatistics().used_heap_size > MAX_UNASKED_HEAP_BYTES) return false;
  const awaited = new Set<WaitNode>(
    nodes.filter((node) => node.type === 'step' && node.frame?.kind === 'await' && !isRuntimeSite(node.frame.site)),
  );
  for (const node of awaited) {
    if (node.type === 'combinator') for (const member of node.members) awaited.add(member);
    else if (node.type === 'step') awaited.add(node.target ?? node);
    else if (node.meaning?.kind === 'unknown' && node.object) return true;
  }
  return false;
}
