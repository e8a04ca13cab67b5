import type { StackData } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import type { Change, Comparison } from './compare.js';
import { escapeCommands, safeJson } from './escape.js';
import { flatTask } from './flat.js';
import { describeGroup } from './group-view.js';
import { formatCount, formatDuration, formatNumber } from './quantities.js';
import { themeOf } from './theme.js';
import { isBare } from './titles.js';
import { drawTask } from './tree.js';
import { wordingOf } from './wording.js';

/** Prints what grew, what has not moved and what shrank, the largest first. A newline ends it. */
export function formatDiff(comparison: Comparison, format: 'tree' | 'flat' | 'json', options: FormatOptions): string {
  const { before, after, elapsedMs, changes, notes } = comparison;
  const grew = largestFirst(changes, growth);
  const unmoved = largestFirst(changes, (change) => change.unmoved.length);
  const shrank = largestFirst(changes, (change) => -growth(change));
  if (format === 'json') {
    const groups = [...new Set([...grew, ...unmoved, ...shrank, ...changes])].map(summarise);
    return `${safeJson({ before, after, elapsedMs, groups, notes })}\n`;
  }

  const theme = themeOf(options);
  const wording = wordingOf(
    { process: after, stacks: changes.flatMap((change) => change.after) },
    { ...options, foldPackages: format === 'tree' },
  );
  const draw = (stacks: StackData[]): string => {
    const view = describeGroup({ stacks, parent: null, relation: 'root', recursive: false, levels: 1 }, wording);
    return format === 'flat' ? flatTask(view, theme) : drawTask(view, theme);
  };
  const fromTo = (from: number, to: number): string => `from ${formatNumber(from)} to ${formatNumber(to)}`;
  const counts = (change: Change): string =>
    `${formatNumber(Math.abs(growth(change)))}, ${fromTo(sizeOf(change.before), sizeOf(change.after))}`;
  const totals = (isCounted: (stack: StackData) => boolean): [number, number] => [
    changes.flatMap((change) => change.before).filter(isCounted).length,
    changes.flatMap((change) => change.after).filter(isCounted).length,
  ];
  const handles = totals(isHandle);

  // A listening server or an interval stands still in every healthy program.
  const stuck = unmoved.filter((change) => !isBare(change.after[0]!));
  const apart = elapsedMs === null ? '' : ` in ${formatDuration(elapsedMs)}`;
  const still = stuck.reduce((sum, change) => sum + change.unmoved.length, 0);
  const paragraphs = [
    `Tasks went ${fromTo(...totals((stack) => !isBare(stack)))}${apart}` +
      (handles.some(Boolean) ? `, and handles ${fromTo(...handles)}. ` : '. ') +
      `${grew.length > 0 ? formatCount(grew.length, 'group') : 'No group'} grew.` +
      (still > 0 ? ` ${formatCount(still, 'task')} did not move.` : ''),
    ...grew.map((change) => {
      const remark = change.unmoved.length > 0 ? `; ${formatNumber(change.unmoved.length)} did not move` : '';
      return `${theme.error(theme.strong(`+ grew by ${counts(change)}${remark}`))}\n${draw(change.after)}`;
    }),
    ...stuck
      .filter((change) => growth(change) <= 0)
      .map((change) => {
        const share = `${formatNumber(change.unmoved.length)} of ${formatNumber(change.after.length)}`;
        return `${theme.warning(theme.strong(`= did not move: ${share}`))}\n${draw(change.unmoved)}`;
      }),
    ...shrank.map((change) => {
      const stacks = change.after.length > 0 ? change.after : change.before;
      return `${theme.info(theme.strong(`- shrank by ${counts(change)}`))}\n${draw(stacks)}`;
    }),
    notes.map((note) => theme.faint(`note: ${note}`)).join('\n'),
  ];
  return `${escapeCommands(paragraphs.filter(Boolean).join('\n\n'))}\n`;
}

/** A bare promise or combinator is a part of the task that waits on it, and neither a task nor a handle. */
function isHandle(stack: StackData): boolean {
  return (
    isBare(stack) && stack.leaf!.waitsOn.length === 0 && !['promise', 'unknown', 'pile-up'].includes(stack.leaf!.kind)
  );
}

function growth({ before, after }: Change): number {
  return sizeOf(after) - sizeOf(before);
}

/** A pile is one stack, however large it is. */
function sizeOf(stacks: readonly StackData[]): number {
  return stacks.reduce((sum, { leaf }) => sum + (leaf?.count ?? 1), 0);
}

/** The changes whose size is above zero. */
function largestFirst(changes: readonly Change[], size: (change: Change) => number): Change[] {
  return changes.filter((change) => size(change) > 0).sort((a, b) => size(b) - size(a));
}

function summarise({ before, after, unmoved }: Change): object {
  return {
    before: sizeOf(before),
    after: sizeOf(after),
    unmovedIds: unmoved.map(({ id }) => id),
    example: after[0] ?? before[0],
  };
}
