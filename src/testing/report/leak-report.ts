import { escapeText } from '../../format/escape.js';
import { formatTree } from '../../format/tree.js';
import { pushTo } from '../../model/lists.js';
import type { Waiting } from '../../model/waiting.js';
import { stepIdOf, untie, type Step } from '../step.js';
import type { Leak } from './leaks.js';
import type { Survey } from './survey.js';

/** The leaks of a file, under the test or hook that started each. */
export function leakReport(
  file: string,
  leaks: readonly Leak[],
  steps: ReadonlyMap<string | undefined, Step>,
  survey: Survey,
): string {
  const byStep = new Map<Step | undefined, Leak[]>();
  for (const leak of leaks) pushTo(byStep, steps.get(stepIdOf(leak[0].stack)), leak);
  const sections = [...byStep].map(([step, own]) => section(step, [...new Set(own.flat())], survey));
  return [`taskscope: ${file} left work running or open.`, ...sections].join('\n\n');
}

function section(step: Step | undefined, tasks: readonly Waiting[], survey: Survey): string {
  const { stacks, findings, notes } = survey.printable(tasks);
  const tree = formatTree(
    {
      stacks: stacks.map((stack) => untie(stack, step)),
      // That a handle holds the process open is what the whole report says.
      findings: findings.filter(({ kind }) => kind !== 'keeps-alive'),
      notes,
    },
    { mainWait: false },
  );
  const heading = step ? `Started by the ${escapeText(step.title, 300)}:` : 'Started outside any test:';
  return `${heading}\n${tree.replace(/^(?=.)/gm, '  ')}`;
}
