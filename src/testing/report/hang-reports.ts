import { isOwnSite } from '../../engine/own-code.js';
import { formatTree } from '../../format/tree.js';
import type { StackData } from '../../model/dump.js';
import { isProved } from '../../model/finding.js';
import { reach } from '../../model/reach.js';
import type { Site } from '../../model/site.js';
import { isRunnerFile } from '../../model/test-runners.js';
import type { WaitGraph, WaitNode } from '../../model/wait-graph.js';
import { isUserSite } from '../../track/takes/askers.js';
import { stepIdOf, untie, type Step } from '../step.js';
import { asImportRing } from './import-ring.js';
import { Survey, withAwaited } from './survey.js';

/** The calls that hold the event loop. */
export function blockedReport(sites: readonly Site[]): string {
  const survey = new Survey('watchdog', [], sites);
  const { stacks, ...rest } = survey.printable(survey.tasks().filter(({ blocking }) => blocking));
  return formatTree({
    ...rest,
    stacks: stacks.map((stack) => ({ ...untie(stack), spawnedBy: null, waitingMs: null })),
  });
}

/** The tasks that the runner waits for and that are proved never to end. Others may be stuck in a file that passes. */
export function stuckReport(
  running: readonly Step[],
  isLoading: boolean,
  steps: ReadonlyMap<string | undefined, Step>,
  firstId: number,
): string | undefined {
  const survey = new Survey('test-timeout');
  const tasks = survey.tasks();
  const ofRunner = awaitedByRunner(survey.graph);
  const isAwaited = (stack: StackData): boolean => {
    const { id, frames, name } = stack;
    const step = steps.get(stepIdOf(stack));
    if (id < firstId || step?.isExplained) return false;
    if (running.length > 0) return running.includes(step!) && name === step!.name && step!.identity?.rootId !== null;
    return ofRunner.has(id) || (isLoading && frames.some(({ topLevel }) => topLevel));
  };
  const stuck = new Set(survey.printable(tasks).findings.flatMap((each) => (isProved(each) ? each.stackIds : [])));
  const awaited = tasks.filter(({ stack }) => stuck.has(stack.id) && isAwaited(stack));
  if (awaited.length === 0) return undefined;
  const { stacks, findings, notes } = survey.printable(withAwaited(awaited, tasks));
  const told = findings.map((finding) => asImportRing(finding, stacks) ?? finding);
  return formatTree({ stacks: stacks.map((stack) => untie(stack)), findings: told, notes }, { hasFlags: false });
}

/** The ids of all that the runner's own calls need to finish. An `import()` that the user did not await is no such call. */
function awaitedByRunner({ nodes }: WaitGraph): Set<number> {
  const needs = (node: WaitNode): readonly WaitNode[] => {
    if (node.type === 'combinator') return node.combinator.startsWith('all') ? node.members : [];
    return node.type === 'step' && node.target ? [node.target] : [];
  };
  const awaited = new Set(nodes.flatMap(needs));
  const tops = nodes.filter(
    (node) =>
      node.type === 'step' &&
      node.frame?.kind === 'await' &&
      isRunnerFile(node.frame.site.script) &&
      !awaited.has(node) &&
      !node.origin.some((site) => isUserSite(site) && !isOwnSite(site)),
  );
  return new Set(Array.from(reach(new Set(tops), needs), ({ id }) => id));
}
