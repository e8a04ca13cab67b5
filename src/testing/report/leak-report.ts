import { escapeText } from '../../format/escape.js';
import { formatTree } from '../../format/tree.js';
import { pushTo } from '../../model/lists.js';
import type { Waiting } from '../../model/waiting.js';
import { nameOfFile } from '../file-name.js';
import { stepIdOf, untie, type Step } from '../step.js';
import type { Leak } from './leaks.js';
import type { Survey } from './survey.js';

/** The leaks of each file, under the test or hook that started them. `path` is the file's, if all the steps are of one. */
export function leakReport(
  path: string | undefined,
  leaks: readonly Leak[],
  steps: ReadonlyMap<string | undefined, Step>,
  survey: Survey,
): string {
  const stepOf = ([{ stack }]: Leak): Step | undefined => steps.get(stepIdOf(stack));
  const files = new Set(Array.from(steps.values(), ({ file }) => file));
  const byFile = grouped(leaks, (leak) => path ?? stepOf(leak)?.file ?? fileBehind(leak, files));
  return [...byFile]
    .flatMap(([file, ofFile]) => [
      `taskscope: ${nameOfFile(file)} left work running or open.`,
      ...Array.from(grouped(ofFile, stepOf), ([step, own]) => section(step, [...new Set(own.flat())], survey)),
    ])
    .join('\n\n');
}

/** The test file whose code started it, outside any test. */
function fileBehind([{ stack }]: Leak, files: ReadonlySet<string | undefined>): string | undefined {
  const frames = [...stack.origin, ...stack.frames, ...(stack.leaf?.origin ?? [])];
  return frames.map(({ file }) => file ?? '').find((file) => files.has(file));
}

function grouped<Key>(leaks: readonly Leak[], keyOf: (leak: Leak) => Key): Map<Key, Leak[]> {
  const groups = new Map<Key, Leak[]>();
  for (const leak of leaks) pushTo(groups, keyOf(leak), leak);
  return groups;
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
    { mainWait: false, hasFlags: false },
  );
  const heading = step ? `Started by the ${escapeText(step.title, 300)}:` : 'Started outside any test:';
  return `${heading}\n${tree.replace(/^(?=.)/gm, '  ')}`;
}
