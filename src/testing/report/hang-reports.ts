import { formatTree } from '../../format/tree.js';
import type { StackData } from '../../model/dump.js';
import { isProved } from '../../model/finding.js';
import type { Site } from '../../model/site.js';
import { isRunnerFile } from '../runner-code.js';
import { stepIdOf, untie, type Step } from '../step.js';
import { asImportRing } from './import-ring.js';
import { Survey, withAwaited } from './survey.js';

/** The calls that hold the event loop. */
export function blockedReport(sites: readonly Site[]): string {
  const survey = new Survey('watchdog', [], sites);
  const { stacks, ...rest } = survey.printable(survey.tasks().filter(({ blocking }) => blocking));
  return formatTree({ ...rest, stacks: stacks.map((stack) => ({ ...untie(stack), spawnedBy: null })) });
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
  const isAwaited = (stack: StackData): boolean => {
    const { id, frames, name } = stack;
    const step = steps.get(stepIdOf(stack));
    if (id < firstId || step?.isExplained) return false;
    if (step && running.includes(step)) return name === step.name && step.identity?.rootId !== null;
    return (
      (frames[0]?.kind === 'await' && isRunnerFile(frames[0].file)) || (isLoading && frames.some((f) => f.topLevel))
    );
  };
  const stuck = new Set(survey.printable(tasks).findings.flatMap((each) => (isProved(each) ? each.stackIds : [])));
  const awaited = tasks.filter(({ stack }) => stuck.has(stack.id) && isAwaited(stack));
  if (awaited.length === 0) return undefined;
  const { stacks, findings, notes } = survey.printable(withAwaited(awaited, tasks));
  const told = findings.map((finding) => asImportRing(finding, stacks) ?? finding);
  return formatTree({ stacks: stacks.map((stack) => untie(stack)), findings: told, notes });
}
