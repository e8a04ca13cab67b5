import { heapIsSmall } from '../engine/heap-size.js';
import type { DumpRequest, Reason } from '../model/options.js';
import { isRuntimeSite, type Site } from '../model/site.js';
import type { StepFrame, WaitGraph, WaitNode } from '../model/wait-graph.js';
import { authorOf } from '../source/authors.js';
import { activeTracker, type ActiveTracker } from '../track/active.js';
import { deepGraph } from './deep.js';

/** The program or the test has failed, and the pause of a collection is worth the proofs that it gives. */
const HAS_FAILED = new Set<Reason>(['timeout', 'interrupt', 'test-timeout']);
/** Someone waits for an answer, but the program goes on. */
const IS_ASKED = new Set<Reason>(['signal', 'attach']);
/** The program is over or a test has failed, so the pause of a heap snapshot can harm nothing. */
const FINAL = new Set<Reason>([...HAS_FAILED, 'drained']);

const NOT_TRACKING = 'No tracker is running. Call track() before the work starts, or ask for deep, which needs none.';

/** What this thread waits for now. */
export function readGraph(request: DumpRequest): WaitGraph {
  const tracker = activeTracker();
  const mayReadHeap = request.deep || (FINAL.has(request.reason) && !request.blockedAt && heapIsSmall());
  // A collection would take the objects that tell why a task is stuck. The snapshot proves all that it would.
  const tracked = tracker?.graph({ collectFirst: !mayReadHeap && isWorthACollection(tracker, request) });
  if (request.deep || (mayReadHeap && tracked && isWorthAPause(tracked, request.reason)))
    return deepGraph(tracked, request);
  return tracked ?? { nodes: [], resources: [], notes: [NOT_TRACKING] };
}

function isWorthACollection(tracker: ActiveTracker, { reason, blockedAt }: DumpRequest): boolean {
  if (HAS_FAILED.has(reason)) return true;
  const isWanted = IS_ASKED.has(reason) || (reason === 'exit' && heapIsSmall());
  return isWanted && !blockedAt && (tracker.mayHaveLostPromises?.() ?? true);
}

/** Whether the program's code waits on anything but a plain timer, or a package's handle holds the process open. */
function isWorthAPause({ nodes, resources }: WaitGraph, reason: Reason): boolean {
  const awaited = new Set<WaitNode>(
    nodes.filter((node) => node.type === 'step' && node.frame && isWanted(node.frame, reason)),
  );
  for (const node of awaited) {
    if (node.type === 'combinator') for (const member of node.members) awaited.add(member);
    else if (node.type === 'step') awaited.add(node.target ?? node);
    else if (node.object && !node.origin[0]?.script?.startsWith('node:timers')) return true;
  }
  return (
    reason !== 'drained' &&
    resources.some(({ referenced, origin }) => referenced && isInPackage(origin.find((site) => !isRuntimeSite(site))))
  );
}

/** A healthy program that ends leaves its packages' idle loops behind, and must not be held up for them. */
function isWanted({ site }: StepFrame, reason: Reason): boolean {
  return site.script === null
    ? reason !== 'drained'
    : !isRuntimeSite(site) && (reason !== 'drained' || !isInPackage(site));
}

function isInPackage(site: Site | undefined): boolean {
  return Boolean(authorOf(site?.script)?.package);
}
