import type { StackData } from '../model/dump.js';
import { asciiPunctuation, escapeText } from './escape.js';
import { findingViews, verdictsOf, type Verdict } from './findings.js';
import { describeFold, describeGroup, summaryOf } from './group-view.js';
import { groupStacks, type Group } from './groups.js';
import { mainWaitOf } from './main-wait.js';
import { orderGroups } from './order.js';
import { foldPackages } from './package-folds.js';
import { joinPassages } from './passages.js';
import { withoutIds } from './path-ids.js';
import { formatNumber } from './quantities.js';
import { withoutRepeat } from './repeats.js';
import { isBare, isRequest } from './titles.js';
import type { LinkView, Outline, Relation, GroupView } from './views.js';
import { wordingOf, type OutlineOptions, type Printable, type Wording } from './wording.js';

/** Alike tasks with more names than this are one entry. With fewer, each name has its own. */
const MOST_NAMES = 5;
/** Requests that have no task are all alike but for their names. */
const MOST_REQUESTS = 20;

/** Folds and sorts a dump, and puts it into words. */
export function outlineOf(dump: Printable, options: OutlineOptions): Outline {
  const wording = wordingOf(dump, options);
  const verdicts = verdictsOf(dump.findings ?? []);
  const folds = wording.brief && wording.foldsPackages;
  const { stacks: joined, idOf } = folds ? joinPassages(dump.stacks, verdicts) : { stacks: dump.stacks, idOf: Number };
  const { only } = options;
  const stacks = only ? joined.filter(({ id }) => only.has(id)) : joined;
  const alike = groupStacks(stacks, shapesOf(stacks, verdicts, wording));
  const groups = folds ? foldPackages(alike, verdicts) : alike;
  const findings = findingViews(dump.findings ?? [], dump.stacks, options.group !== false);
  // What piles up explains no wait.
  const piles = new Set<number | undefined>(
    dump.stacks.filter(({ leaf }) => leaf?.count !== undefined).map(({ id }) => id),
  );
  const isExplained = findings.some(({ severity, stackId }) => severity !== 'info' && !piles.has(stackId));
  const wantsMainWait = !isExplained && (options.mainWait ?? dump.findings !== undefined);
  const main = wantsMainWait ? mainWaitOf(stacks, verdicts, wording) : undefined;
  const { sections, numbers, explaining } = orderGroups(groups, verdicts, main?.stack);
  const atEdge = new Set(sections);
  const linked = new Set(groups.flatMap(({ links }) => [...links.keys()]));

  const linkView = (from: Group, to: Group, relation: Relation, count: number): LinkView => {
    const share = count < to.stacks.length ? `${formatNumber(count)} of ` : '';
    const side = numbers.get(to)! > numbers.get(from)! ? 'below' : 'above';
    const where = to === from && to.stacks.length === 1 ? 'this same task' : `shown ${side}`;
    const text = `${share}[${numbers.get(to)}] ${summaryOf(to, wording)}, ${where}`;
    return { to: numbers.get(to)!, relation, text: relation === 'spawned' ? `spawned ${text}` : text };
  };
  const view = (group: Group): GroupView => {
    const children = group.children.map((child): GroupView | LinkView =>
      atEdge.has(child)
        ? { ...linkView(group, child, child.relation, child.stacks.length), continues: true }
        : view(child),
    );
    const links = [...group.links].map(([to, link]) => linkView(group, to, link.relation, link.stacks.size));
    const afterAwaited = children.findLastIndex(({ relation }) => relation !== 'spawned') + 1;
    return {
      ...(group.folded ? describeFold : describeGroup)(group, wording, verdicts.get(group.stacks[0]!.id)),
      number: numbers.get(group)!,
      linked: linked.has(group) || (atEdge.has(group) && group.parent !== null),
      children: [...children.slice(0, afterAwaited), ...links, ...children.slice(afterAwaited)],
    };
  };

  const homes = new Map(groups.flatMap((group) => group.stacks.map(({ id }) => [id, group])));
  const homeOf = (id: number | undefined): Group | undefined => (id === undefined ? id : homes.get(idOf(id)));
  const firstBelow = numbers.get(sections[explaining]!) ?? Infinity;
  const punctuate = options.ascii ? asciiPunctuation : String;
  return {
    findings: findings.map((finding) => {
      const group = homeOf(finding.stackId);
      const taskNumber = group && numbers.get(group);
      const said =
        group && finding.severity === 'info' && !linked.has(group)
          ? withoutRepeat(finding, group, taskNumber! < firstBelow, wording)
          : finding;
      return { ...said, lines: said.lines.map(punctuate), stackId: group && idOf(finding.stackId!), taskNumber };
    }),
    mainWait: main ? { text: main.text, stackId: main.stack.id } : null,
    stacks,
    tasks: sections.map(view),
    explaining,
    isPartial: dump.unreadThreads !== undefined,
    notes: (dump.notes ?? []).map((note) => punctuate(escapeText(note))),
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
  // A handle is one line, which lists the names of its tasks.
  const keys = stacks.map((stack) => (stack.name === null || isBare(stack) ? null : withoutIds(stack.name)));
  keys.forEach((name, index) => {
    if (name !== null) names.set(plain[index]!, (names.get(plain[index]!) ?? new Set<string>()).add(name));
  });
  return stacks.map((stack, index) => {
    const [shape, name] = [plain[index]!, keys[index]!];
    const verdict = verdicts.get(stack.id);
    const kind = verdict?.severity === 'info' ? undefined : verdict?.label;
    if (name === null && kind === undefined) return shape;
    const most = isRequest(stack) ? MOST_REQUESTS : MOST_NAMES;
    const ownName = name === null ? '' : names.get(shape)!.size > most ? '*' : `"${name}`;
    return shapes.number(`${shape}\0${kind}\0${ownName}`);
  });
}
