import { collectGarbage } from '../engine/collect-garbage.js';
import { heapIsSmall } from '../engine/heap-size.js';
import { loadedPackages } from '../engine/loaded-packages.js';
import { schedulerGlue } from '../glue/schedulers/index.js';
import type { DumpRequest, Reason } from '../model/options.js';
import { WANTS_PILES } from '../model/pile.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { activeTracker, type ActiveTracker } from '../track/active.js';
import { deepGraph } from './deep.js';
import { heapNeedOf, type Focus, type HeapNeed } from './heap-need.js';

/** The program or the test has failed, and the pause of a collection is worth the proofs that it gives. */
const HAS_FAILED = new Set<Reason>(['timeout', 'interrupt', 'test-timeout']);
/** Someone waits for an answer, but the program goes on. */
const IS_ASKED = new Set<Reason>(['signal', 'attach']);
/** The program is over, so the pause in which its heap is read can harm nothing. */
export const FINAL = new Set<Reason>(['timeout', 'interrupt', 'drained']);
/** One cause often fails a whole file of tests, and each snapshot takes seconds. */
const MAX_READS_FOR_TESTS = 2;

const NOT_TRACKING = 'No tracker is running. Call track() before the work starts, or ask for deep, which needs none.';

/** What is left when the heap could not be read. */
type Unread = Pick<WaitGraph, 'notes'>;

let readsForTests = 0;

/** What this thread waits for now. For a test's timeout, `focus` tells that test's work. */
export function readGraph(request: DumpRequest, focus?: Focus): WaitGraph {
  const tracker = activeTracker();
  if (request.deep) return deepGraph(tracker?.graph(), request);
  if (!tracker) return { nodes: [], resources: [], notes: [NOT_TRACKING] };
  if (focus && readsForTests < MAX_READS_FOR_TESTS) return orCollected(tracker, graphOfTest(tracker, request, focus));
  if (request.blockedAt || !FINAL.has(request.reason)) {
    const uncollected = isWorthACollection(tracker, request) ? undefined : withoutPiles(tracker, request);
    return uncollected ?? tracker.graph({ collectFirst: true });
  }
  return orCollected(tracker, finalGraph(tracker, request));
}

function finalGraph(tracker: ActiveTracker, request: DumpRequest): WaitGraph | Unread {
  // A collection would take the objects that tell why a task is stuck. The snapshot proves all that it would.
  const tracked = tracker.graph();
  const isNeeded = heapNeedOf(tracked, request.reason) !== 'none' || (request.reason !== 'drained' && hasScheduler());
  return isNeeded ? withHeap(tracked, request) : tracked;
}

/** What seems to pile up may be garbage. Undefined where it is worth a collection to find out. */
function withoutPiles(tracker: ActiveTracker, { reason, blockedAt }: DumpRequest): WaitGraph | undefined {
  // Made here, since a register of the caller's would keep the graph, and so the garbage, through that collection.
  const graph = tracker.graph();
  return graph.piles?.length && WANTS_PILES.has(reason) && !blockedAt ? undefined : { ...graph, piles: undefined };
}

/** The tasks of such a library may wait with no promise at all. */
function hasScheduler(): boolean {
  const loaded = loadedPackages();
  return schedulerGlue.some(({ name }) => loaded.has(name));
}

/** Other tests are still to run. So where a collection may prove all that there is to say, that is tried first. */
function graphOfTest(tracker: ActiveTracker, request: DumpRequest, focus: Focus): WaitGraph | Unread {
  const needOf = (graph: WaitGraph): HeapNeed => heapNeedOf(graph, request.reason, focus);
  const tracked = tracker.graph({ collectFirst: needOf(tracker.graph()) !== 'state' });
  if (needOf(tracked) === 'none') return tracked;
  readsForTests++;
  // Where only a snapshot can be had, the heap must be small. Much of a runner's is what its compiler left behind.
  if (process.platform !== 'linux' && !heapIsSmall()) collectGarbage();
  return withHeap(tracked, request);
}

function withHeap(tracked: WaitGraph, request: DumpRequest): WaitGraph | Unread {
  const graph = deepGraph(tracked, request);
  return graph.viewOf ? graph : { notes: graph.notes };
}

/** A collection gives at least the proofs. No earlier graph may be on the stack by then, for it holds every promise. */
function orCollected(tracker: ActiveTracker, read: WaitGraph | Unread): WaitGraph {
  return 'nodes' in read ? read : { ...tracker.graph({ collectFirst: true }), notes: read.notes };
}

function isWorthACollection(tracker: ActiveTracker, { reason, blockedAt }: DumpRequest): boolean {
  if (HAS_FAILED.has(reason)) return true;
  const isWanted = IS_ASKED.has(reason) || (reason === 'exit' && heapIsSmall());
  return isWanted && !blockedAt && (tracker.mayHaveLostPromises?.() ?? true);
}
