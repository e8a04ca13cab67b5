import type { DumpRequest, Reason } from '../model/options.js';
import type { WaitGraph } from '../model/wait-graph.js';
import { activeTracker } from '../track/active.js';
import { deepGraph } from './deep.js';

/** Here someone waits for an answer, and the pause of a collection is worth the proofs that it gives. */
const WORTH_A_COLLECTION = new Set<Reason>(['timeout', 'interrupt', 'signal', 'attach', 'test-timeout']);

const NOT_TRACKING = 'No tracker is running. Call track() before the work starts, or ask for deep, which needs none.';

/** What this thread waits for now. */
export function readGraph(request: DumpRequest): WaitGraph {
  const tracked = activeTracker()?.graph({ collectFirst: WORTH_A_COLLECTION.has(request.reason) });
  if (request.deep) return deepGraph(tracked, request);
  return tracked ?? { nodes: [], resources: [], notes: [NOT_TRACKING] };
}
