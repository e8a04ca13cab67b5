import { isUserFrame } from '../model/user-code.js';
import { escapeText, sourceText } from './escape.js';
import type { Verdict } from './findings.js';
import { frameViews } from './frame-views.js';
import type { Group, GroupHead } from './groups.js';
import { endLines, errorLines, leafLines, makerOf, onSameLine } from './leaf-lines.js';
import { isRelay } from './main-wait.js';
import { packagesOf } from './package-folds.js';
import { functionLabel, placeLabel } from './positions.js';
import { formatCount, formatSome } from './quantities.js';
import { subtitleOf, titleOf } from './titles.js';
import type { GroupView } from './views.js';
import type { Wording } from './wording.js';

/** The view of a group by itself, with nothing below it. */
export function describeGroup(group: GroupHead & Partial<Group>, wording: Wording, verdict?: Verdict): GroupView {
  const { stacks, relation, parent, children = [] } = group;
  const made = makerOf(stacks[0]!, wording);
  const isNews =
    made &&
    (isUserFrame(made) || !wording.brief) &&
    !parent?.stacks[0]!.frames.some((frame) => onSameLine(made, frame));
  const { leaf } = stacks[0]!;
  const isProgram = (each: GroupHead): boolean => each.stacks[0]!.frames.some(isUserFrame);
  const explains = (child: Group): boolean =>
    isProgram(child) && (!isProgram(group) || (leaf?.kind === 'promise' && child.relation === 'awaited'));
  const leadsOn = (leaf !== null && isRelay(leaf)) || children.some(explains);
  return {
    number: 0,
    linked: false,
    relation,
    stacks,
    count: stacks.length,
    title: titleOf(group),
    facts: subtitleOf(group, wording),
    verdict: verdict && verdict.severity !== 'info' ? { severity: verdict.severity, label: verdict.label } : null,
    frames: frameViews(stacks, wording, 0, wording.brief && leadsOn),
    leafKind: leaf && escapeText(leaf.kind, 60),
    leaves: leafLines(stacks, wording),
    leafSource: isNews ? sourceText(made.source) : null,
    errors: errorLines(stacks, wording),
    children: [],
  };
}

/** The view of the work inside packages that was folded into one group. */
export function describeFold({ stacks, relation }: GroupHead, wording: Wording): GroupView {
  const tasks = formatCount(stacks.length, relation === 'spawned' ? 'spawned task' : 'task');
  return {
    number: 0,
    linked: false,
    relation,
    stacks,
    count: stacks.length,
    title: `${tasks} inside ${formatSome(packagesOf(stacks), ' + ')}`,
    facts: [wording.options.hasFlags === false ? 'folded' : 'folded (--all shows each)'],
    verdict: null,
    frames: [],
    leafKind: 'packages',
    leaves: endLines(stacks, wording),
    leafSource: null,
    errors: [],
    children: [],
  };
}

/** Enough to recognise a group by, where a link leads to it. */
export function summaryOf({ stacks, folded }: Group, { options, folder, sentence }: Wording): string {
  if (folded) return `tasks inside ${formatSome(packagesOf(stacks), ' + ')}`;
  const { frames, leaf } = stacks[0]!;
  const frame = frames.find(({ hidden }) => options.hidden || !hidden);
  if (!frame) return leaf ? sentence(stacks.length === 1 ? leaf.description : leaf.kind) : 'task';
  return functionLabel(frame) + (frame.file === null ? '' : ` at ${placeLabel(frame, folder)}`);
}
