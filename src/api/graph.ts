import type { DumpRequest, Reason } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { activeTracker } from '../track/active.js';

/** Here someone waits for an answer, and the pause of a collection is worth the proofs that it gives. */
const WORTH_A_COLLECTION = new Set<Reason>(['timeout', 'interrupt', 'signal', 'attach', 'test-timeout']);

const NOT_TRACKING = 'No tracker is running. Call track() before the work starts, or ask for deep, which needs none.';

/** What this thread waits for now. */
export function readGraph(request: DumpRequest): WaitGraph {
  const tracked = activeTracker()?.graph({ collectFirst: WORTH_A_COLLECTION.has(request.reason) });
  return tracked ?? { nodes: [], resources: [], notes: [NOT_TRACKING] };
}
