import type { Dump, StackData } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { asciiPunctuation, escapeText, sourceText } from './escape.js';
import { findingViews, kindLabel, verdictsOf, type Verdict } from './findings.js';
import { frameViews } from './frame-views.js';
import { groupStacks, type Group, type GroupHead, type Relation } from './groups.js';
import { errorLines, leafLines, makerOf, onSameLine, type Wording } from './leaf-lines.js';
import { orderGroups } from './order.js';
import { clickableFolder, functionLabel, placeLabel } from './positions.js';
import { formatNumber } from './quantities.js';
import { Shapes } from './shapes.js';
import { factsOf, titleOf } from './task-facts.js';
import type { LinkView, Outline, TaskView } from './views.js';

/** What the text formats print: a whole dump, or one stack with those below it. */
export type Printable = Pick<Dump, 'stacks'> & Partial<Dump>;

export interface OutlineOptions extends FormatOptions {
  /** The folder that paths are relative to. Default: the working folder, if the dump was taken in it. */
  readonly folder?: string | null;
  readonly keywords?: boolean;
}

/** Alike tasks with more names than this are one entry. With fewer, each name has its own. */
const MOST_NAMES = 5;

/** Folds and sorts a dump, and puts it into words. */
export function outlineOf(dump: Printable, options: OutlineOptions): Outline {
  const wording = wordingOf(dump, options);
  const verdicts = verdictsOf(dump.findings ?? []);
  const groups = groupStacks(dump.stacks, shapesOf(dump.stacks, verdicts, wording));
  const { sections, numbers } = orderGroups(groups, verdicts);
  const atEdge = new Set(sections);
  const linked = new Set(groups.flatMap(({ links }) => [...links.keys()]));

  const linkView = (from: Group, to: Group, relation: Relation, count: number): LinkView => {
    const share = count < to.stacks.length ? `${formatNumber(count)} of ` : '';
    const side = numbers.get(to)! > numbers.get(from)! ? 'below' : 'above';
    const where = to === from && to.stacks.length === 1 ? 'this same task' : `shown ${side}`;
    const text = `${share}[${numbers.get(to)}] ${summaryOf(to, wording)}, ${where}`;
    return { to: numbers.get(to)!, relation, text: relation === 'spawned' ? `spawned ${text}` : text };
  };
  const view = (group: Group): TaskView => {
    const children = group.children.map((child) =>
      atEdge.has(child) ? linkView(group, child, child.relation, child.stacks.length) : view(child),
    );
    const links = [...group.links].map(([to, { relation, stacks }]) => linkView(group, to, relation, stacks.size));
    const afterAwaited = children.findLastIndex(({ relation }) => relation !== 'spawned') + 1;
    return {
      ...describeGroup(group, wording, verdicts.get(group.stacks[0]!.id)),
      number: numbers.get(group)!,
      linked: linked.has(group) || (atEdge.has(group) && group.parent !== null),
      children: [...children.slice(0, afterAwaited), ...links, ...children.slice(afterAwaited)],
      keywords: options.keywords ? keywordsOf(group.stacks) : undefined,
    };
  };

  const findings = findingViews(dump.findings ?? [], options.group !== false);
  const causes = new Map<number | undefined, number | undefined>(findings.map(({ stackId }) => [stackId, undefined]));
  for (const group of groups) for (const { id } of group.stacks) if (causes.has(id)) causes.set(id, numbers.get(group));
  const punctuate = options.ascii ? asciiPunctuation : String;
  return {
    findings: findings.map((each) => ({
      ...each,
      lines: each.lines.map(punctuate),
      taskNumber: causes.get(each.stackId),
    })),
    tasks: sections.map(view),
    notes: (dump.notes ?? []).map((note) => punctuate(escapeText(note))),
  };
}

export function wordingOf(dump: Printable, options: OutlineOptions): Wording {
  const punctuate = options.ascii ? asciiPunctuation : String;
  return {
    options,
    shapes: new Shapes(options),
    folder: options.folder === undefined ? clickableFolder(dump.process) : options.folder,
    sentence: (text) => punctuate(escapeText(text, 1000)),
  };
}

/** The view of a group by itself, with nothing below it. */
export function describeGroup(group: GroupHead, wording: Wording, verdict?: Verdict): TaskView {
  const { stacks, relation, parent } = group;
  const made = makerOf(stacks[0]!, wording);
  const { leaf } = stacks[0]!;
  return {
    number: 0,
    linked: false,
    relation,
    count: stacks.length,
    title: titleOf(group),
    facts: factsOf(group, wording),
    verdict:
      verdict && verdict.severity !== 'info' ? { severity: verdict.severity, label: kindLabel(verdict.kind) } : null,
    frames: frameViews(stacks, wording),
    leafKind: leaf && escapeText(leaf.kind, 60),
    leaves: leafLines(stacks, wording),
    leafSource:
      made && !parent?.stacks[0]!.frames.some((frame) => onSameLine(made, frame)) ? sourceText(made.source) : null,
    errors: errorLines(stacks, wording),
    children: [],
  };
}

/** A task that is proved to be stuck is never folded with a healthy one that looks the same. */
function shapesOf(
  stacks: readonly StackData[],
  verdicts: ReadonlyMap<number, Verdict>,
  { shapes, options }: Wording,
): number[] {
  if (options.group === false) return [...stacks.keys()];
  const plain = stacks.map((stack) => shapes.ofStack(stack));
  const names = new Map<number, Set<string>>();
  stacks.forEach(({ name }, index) => {
    if (name !== null) names.set(plain[index]!, (names.get(plain[index]!) ?? new Set<string>()).add(name));
  });
  return stacks.map(({ id, name }, index) => {
    const shape = plain[index]!;
    const verdict = verdicts.get(id);
    const kind = verdict?.severity === 'info' ? undefined : verdict?.kind;
    if (name === null && kind === undefined) return shape;
    const ownName = name === null ? '' : names.get(shape)!.size > MOST_NAMES ? '*' : `"${name}`;
    return shapes.number(`${shape}\0${kind}\0${ownName}`);
  });
}

/** Enough to recognise a group by, where a link leads to it. */
function summaryOf({ stacks }: Group, { options, folder, sentence }: Wording): string {
  const { frames, leaf } = stacks[0]!;
  const frame = frames.find(({ hidden }) => options.hidden || !hidden);
  if (!frame) return leaf ? sentence(stacks.length === 1 ? leaf.description : leaf.kind) : 'task';
  return functionLabel(frame) + (frame.file === null ? '' : ` at ${placeLabel(frame, folder)}`);
}

function keywordsOf(stacks: readonly StackData[]): string[] {
  const words = new Set<string>();
  for (const { name, labels, leaf } of stacks) {
    if (name !== null) words.add(name);
    if (leaf) words.add(leaf.description);
    for (const [key, value] of Object.entries(labels)) words.add(`${key}=${value}`);
  }
  return [...words].map((word) => escapeText(word, 1000));
}
