import { isRuntimeSite } from '../model/site.js';
import { isRunnerFile } from '../model/test-runners.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { isRunnersOrigin } from './runner-code.js';

/** A quick test of the work after `firstId`. It spares a clean file the loading of the reports and the reading of any source. */
export function mayHaveLeaks({ nodes, resources }: WaitGraph, firstId: number): boolean {
  return (
    resources.some(
      ({ id, referenced, origin }) =>
        id > firstId && referenced && !isRunnersOrigin(origin.map(({ script }) => script)),
    ) || nodes.some((node) => node.id > firstId && isSuspendedCall(node))
  );
}

/** Whether the node is an `await` in code that is neither Node's nor a runner's. */
export function isSuspendedCall(node: WaitNode): boolean {
  if (node.type !== 'step' || node.frame?.kind !== 'await') return false;
  const { site } = node.frame;
  return !isRuntimeSite(site) && !isRunnerFile(site.script);
}
