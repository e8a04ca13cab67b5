import type { FormatOptions } from '../model/options.js';
import { escapeCommands } from './escape.js';
import { capFindings } from './findings.js';
import { formatNumber } from './quantities.js';
import type { Theme } from './theme.js';
import type { FindingView, Outline, GroupView, PlacedFinding } from './views.js';

/**
 * What the tree and the flat form share: the cause, the tasks that it is about, what keeps the process alive, the other
 * tasks, and notes. `draw` gives the paragraphs of some tasks. No newline ends it.
 */
export function textReport(
  outline: Outline,
  draw: (tasks: readonly GroupView[]) => string[],
  theme: Theme,
  options: FormatOptions,
): string {
  const { mainWait, tasks, explaining, notes } = outline;
  const findings = options.group === false ? outline.findings : capFindings(outline.findings);
  const grave = findings.filter(({ severity }) => severity !== 'info');
  const mild = findings.filter(({ severity }) => severity === 'info');
  const covered = new Set(mild.map(({ coversTask, taskNumber }) => coversTask && taskNumber));
  const sourceLines = ({ coversTask }: PlacedFinding): string[] =>
    coversTask?.source ? [theme.faint(`  ${theme.marks.lastDetail}`) + coversTask.source] : [];
  const paragraphs = [
    ...grave.map((finding) => findingLines(finding, theme).join('\n')),
    mainWait?.text,
    ...draw(tasks.slice(0, explaining)),
    mild.flatMap((finding) => [...findingLines(finding, theme), ...sourceLines(finding)]).join('\n'),
    ...draw(tasks.slice(explaining).filter(({ number }) => !covered.has(number))),
    tasks.length + findings.length === 0 && withoutTasks(outline),
    notes.map((note) => theme.faint(`note: ${note}`)).join('\n'),
  ];
  return escapeCommands(paragraphs.filter(Boolean).join('\n\n'));
}

/** The first line of a task's entry. For a bare handle or promise, that is its leaf. */
export function headline(task: GroupView, theme: Theme, numbered = task.linked): string {
  const { title, leaves, facts, verdict, relation } = task;
  // Without the word, a handle below a task would read as what that task waits on.
  const lead = relation === 'spawned' ? 'spawned: ' : '';
  const subject = title === null ? lead + theme.leaf(leaves[0] ?? '') : theme.strong(title);
  const mark = verdict ? `  ${theme[verdict.severity](`${theme.marks[verdict.severity]} ${verdict.label}`)}` : '';
  return (numbered ? `[${task.number}] ` : '') + [subject, ...facts].join(', ') + mark;
}

export function findingLines({ severity, label, lines, count }: FindingView, theme: Theme): string[] {
  const times = count > 1 ? ` (${formatNumber(count)} times)` : '';
  const lead = theme[severity](theme.strong(`${theme.marks[severity]} ${label}${times}:`));
  return lines.map((line, index) => (index === 0 ? `${lead} ${line}` : `  ${line}`));
}

function withoutTasks({ isPartial, notes }: Outline): string {
  if (isPartial) return notes.length > 0 ? '' : 'The tasks are unknown.';
  // A note may say that there are tasks which the dump could not see.
  return notes.length > 0 ? 'No tasks were found.' : 'No tasks are waiting.';
}
