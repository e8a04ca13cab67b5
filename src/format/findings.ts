import type { Finding, StackData } from '../model/dump.js';
import { GRAVE_KINDS, isLikely, isProved } from '../model/finding.js';
import { pushTo } from '../model/lists.js';
import { isUserFrame } from '../model/user-code.js';
import { escapeText } from './escape.js';
import { formatCount } from './quantities.js';
import type { FindingView, PlacedFinding, Severity } from './views.js';

/** What a finding says of one stack. */
export interface Verdict {
  readonly kind: string;
  /** The kind in words, such as `likely leak`. */
  readonly label: string;
  readonly severity: Severity;
  /** The finding's place among the findings, the gravest first. */
  readonly order: number;
  readonly isCause: boolean;
}

const SEVERITIES: readonly Severity[] = ['error', 'warning', 'info'];

/** The findings as they are shown: the gravest first, and those with the same words as one. */
export function findingViews(findings: readonly Finding[], stacks: readonly StackData[], fold: boolean): FindingView[] {
  // A request that the program waits for says more than a server that listens, and only a few are printed.
  const inProgram = new Set<number | undefined>(
    stacks.filter(({ frames }) => frames.some(isUserFrame)).map(({ id }) => id),
  );
  const isIdle = ({ kind, stackIds }: Finding): number => Number(kind === 'keeps-alive' && !inProgram.has(stackIds[0]));
  const ordered = sorted(findings.toSorted((a, b) => isIdle(a) - isIdle(b)));
  const views = new Map<unknown, FindingView>();
  for (const [index, finding] of ordered.entries()) {
    const { message, stackIds } = finding;
    const label = labelOf(finding);
    const key = fold ? `${label}\0${message}` : index;
    const first = views.get(key);
    if (first) views.set(key, { ...first, count: first.count + 1, stackCount: first.stackCount + stackIds.length });
    else {
      const lines = message.split(/\r?\n/).map((line) => escapeText(line));
      views.set(key, {
        severity: severityOf(finding),
        label,
        lines,
        count: 1,
        stackId: stackIds[0],
        stackCount: stackIds.length,
      });
    }
  }
  return [...views.values()];
}

/** For each stack id that a finding lists, the gravest thing that is said of it. */
export function verdictsOf(findings: readonly Finding[]): Map<number, Verdict> {
  const verdicts = new Map<number, Verdict>();
  for (const [order, finding] of sorted(findings).entries()) {
    const { kind, stackIds } = finding;
    const said = { kind, label: labelOf(finding), severity: severityOf(finding), order };
    for (const [index, id] of stackIds.entries()) {
      if (!verdicts.has(id)) verdicts.set(id, { ...said, isCause: index === 0 });
    }
  }
  return verdicts;
}

/** The first few findings of each kind, and a last one that counts the rest, so that the tasks stay in sight. */
export function capFindings(views: readonly PlacedFinding[]): PlacedFinding[] {
  const kinds = new Map<string, PlacedFinding[]>();
  for (const view of views) pushTo(kinds, view.label, view);
  return [...kinds.values()].flatMap((all) => {
    const limit = all[0]!.severity === 'info' ? 3 : 8;
    if (all.length <= limit + 1) return all;
    const rest = all.slice(limit).reduce((sum, { count }) => sum + count, 0);
    const lines = [`and ${formatCount(rest, 'more finding')} like these; the json and html formats list all`];
    return [...all.slice(0, limit), { ...all[limit]!, lines, count: 1, coversTask: undefined }];
  });
}

/** `never settles`, or `likely missed event`. */
function labelOf(finding: Finding): string {
  return (isLikely(finding) ? 'likely ' : '') + escapeText(finding.kind.replaceAll('-', ' '), 60);
}

function severityOf(finding: Finding): Severity {
  if (finding.kind === 'keeps-alive') return 'info';
  return isProved(finding) ? 'error' : 'warning';
}

function sorted(findings: readonly Finding[]): Finding[] {
  const bySeverity = (finding: Finding): number => SEVERITIES.indexOf(severityOf(finding));
  const byKind = ({ kind }: Finding): number =>
    GRAVE_KINDS.includes(kind) ? GRAVE_KINDS.indexOf(kind) : GRAVE_KINDS.length;
  return findings.toSorted((a, b) => bySeverity(a) - bySeverity(b) || byKind(a) - byKind(b));
}
