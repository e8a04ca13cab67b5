import { heapIsSmall } from '../engine/heap-size.js';
import type { DumpRequest, Reason } from '../model/options.js';
import { isRuntimeSite } from '../model/site.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { activeTracker, type ActiveTracker } from '../track/active.js';
import { deepGraph } from './deep.js';

/** The program or the test has failed, and the pause of a collection is worth the proofs that it gives. */
const HAS_FAILED = new Set<Reason>(['timeout', 'interrupt', 'test-timeout']);
/** Someone waits for an answer, but the program goes on. */
const IS_ASKED = new Set<Reason>(['signal', 'attach']);
/** Nobody asked for the dump at `process.exit()`, so it must not hold the exit up for long. */
const MAX_HEAP_BYTES_AT_EXIT = 256 * 2 ** 20;

/** The program is over, and there will be no second chance to ask for `deep`. */
const FINAL = new Set<Reason>(['timeout', 'interrupt', 'drained']);
const MAX_UNASKED_HEAP_BYTES = 32 * 2 ** 20;

const NOT_TRACKING = 'No tracker is running. Call track() before the work starts, or ask for deep, which needs none.';

/** What this thread waits for now. */
export function readGraph(request: DumpRequest): WaitGraph {
  const tracker = activeTracker();
  const tracked = tracker?.graph({ collectFirst: isWorthACollection(tracker, request) });
  if (request.deep || (tracked && isWorthAPause(tracked, request))) return deepGraph(tracked, request);
  return tracked ?? { nodes: [], resources: [], notes: [NOT_TRACKING] };
}

function isWorthACollection(tracker: ActiveTracker, { reason, blockedAt }: DumpRequest): boolean {
  if (HAS_FAILED.has(reason)) return true;
  const isWanted = IS_ASKED.has(reason) || (reason === 'exit' && heapIsSmall(MAX_HEAP_BYTES_AT_EXIT));
  return isWanted && !blockedAt && (tracker.mayHaveLostPromises?.() ?? true);
}

/** Whether the program's code waits on something that only the heap can explain, and the heap is small. */
function isWorthAPause({ nodes }: WaitGraph, { reason, blockedAt }: DumpRequest): boolean {
  if (!FINAL.has(reason) || blockedAt || !heapIsSmall(MAX_UNASKED_HEAP_BYTES)) return false;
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
