import { isRuntimeSite } from '../model/site.js';
import type { WaitGraph, WaitNode } from '../model/wait-graph.js';
import { isRunnerFile, isRunnersOrigin } from './runner-code.js';

/** A quick test, which spares a clean file the loading of the reports and the reading of any source. */
export function mayHaveLeaks({ nodes, resources }: WaitGraph): boolean {
  return (
    resources.some(({ referenced, origin }) => referenced && !isRunnersOrigin(origin.map(({ script }) => script))) ||
    nodes.some(isSuspendedCall)
  );
}

function isSuspendedCall(node: WaitNode): boolean {
  if (node.type !== 'step' || node.frame?.kind !== 'await') return false;
  const { site } = node.frame;
  return !isRuntimeSite(site) && !isRunnerFile(site.script);
}
