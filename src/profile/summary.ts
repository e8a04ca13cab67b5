import { functionLabel, packageOf } from '../format/positions.js';
import type { FrameData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { isShown, isUserFrame } from '../model/user-code.js';
import { lineKeyOf, type Lines } from './lines.js';
import { inParts, joinPeriods, NO_CALLS, type Counts, type Path, type Period } from './period.js';
import type { Branch, Line, Profile, Trend } from './profile.js';
import type { Survey } from './survey.js';

interface Sources {
  readonly lines: Lines;
  readonly survey: Survey;
  /** Whether to keep the lines of packages and of Node. */
  readonly all: boolean;
}

interface Node {
  readonly frame: FrameData | null;
  readonly children: Map<FrameData, Node>;
  mean: number;
}

const [HISTORY_PARTS, TREND_PARTS] = [10, 4];
/** One call more than at the start is no growth. */
const MIN_GROWTH = 2;

/** Adds up the periods, of which there must be one. */
export function summaryOf(
  periods: readonly Period[],
  sources: Sources,
): Pick<Profile, 'looks' | 'dropped' | 'lines' | 'tree'> {
  const [parts, quarters] = [inParts(periods, HISTORY_PARTS), inParts(periods, TREND_PARTS)];
  const whole = quarters.reduce(joinPeriods);
  const frames = [...whole.counts.keys()];
  // A program that was itself installed as a package has nothing else to show.
  const isKept = sources.all ? () => true : frames.some(isUserFrame) ? isUserFrame : isShown;
  const lines = frames.filter(isKept).map((frame): Line => {
    const counts = whole.counts.get(frame)!;
    return {
      frame,
      meanWaiting: meanOf(whole, frame),
      first: counts.first,
      last: counts.last,
      trend: whole.looks > 1 ? trendOf(frame, counts, quarters) : 'moving',
      history: parts.map((part) => meanOf(part, frame)),
      waitsFor: sources.survey.waitOf(frame) ?? waitBelow(frame, whole, sources.survey),
    };
  });
  lines.sort((a, b) => b.meanWaiting - a.meanWaiting || lineKeyOf(a.frame).localeCompare(lineKeyOf(b.frame)));
  return { looks: whole.looks, dropped: whole.dropped, lines, tree: treeOf(lines, whole, isKept, sources) };
}

function meanOf({ counts, ms }: Period, frame: FrameData): number {
  return (counts.get(frame)?.waitingMs ?? 0) / ms;
}

/** A short wait is often over before a whole read has it. Its commonest callee then tells what it waits for. */
function waitBelow(frame: FrameData, { paths }: Period, survey: Survey): string | null {
  const through = [...paths.values()].filter(({ frames }) => frames.at(-2) === frame);
  const callee = through.sort((a, b) => b.weight - a.weight)[0]?.frames.at(-1);
  if (!callee) return null;
  const home = packageOf(callee);
  return survey.waitOf(callee) ?? `a call of ${functionLabel(callee)}${home ? ` in ${home}` : ''}`;
}

function trendOf(frame: FrameData, counts: Counts, quarters: readonly Period[]): Trend {
  if (counts.least === counts.most && !counts.hasArrival) return 'still';
  if (!counts.hasFallen && counts.last - counts.first >= MIN_GROWTH) return 'growing';
  // Where healthy calls come and go beside those that pile up, the low points rise, and end above the early highs.
  const parts = quarters.map((quarter) => quarter.counts.get(frame) ?? NO_CALLS);
  const isRising = parts.every(({ least }, index) => index === 0 || least > parts[index - 1]!.least);
  return parts.length === TREND_PARTS && isRising && parts.at(-1)!.least > parts[0]!.most ? 'growing' : 'moving';
}

/** Each line's mean is exact. The samples only divide it among the line's callers. */
function treeOf(
  lines: readonly Line[],
  whole: Period,
  isKept: (frame: FrameData) => boolean,
  sources: Sources,
): Branch[] {
  const paths = new Map<FrameData, Path[]>();
  for (const path of whole.paths.values()) pushTo(paths, path.frames.at(-1)!, path);
  const root: Node = { frame: null, children: new Map(), mean: 0 };
  for (const { frame, meanWaiting } of lines) {
    const own = paths.get(frame) ?? [{ frames: [frame], weight: 1 }];
    const total = own.reduce((sum, { weight }) => sum + weight, 0);
    for (const { frames, weight } of own)
      frames.filter(isKept).reduce(childOf, root).mean += (meanWaiting * weight) / total;
  }
  const waits = new Map(lines.map(({ frame, waitsFor }) => [frame, waitsFor]));
  const requests = new Map<string | null, Branch[]>();
  for (const branch of branchesOf(root, waits))
    pushTo(requests, sources.survey.requestOf(sources.lines.keysBeside(branch.frame!)), branch);
  const tops = [...requests].flatMap(([request, children]): Branch[] => {
    const meanWaiting = children.reduce((sum, child) => sum + child.meanWaiting, 0);
    return request === null ? children : [{ frame: null, request, meanWaiting, waitsFor: null, children }];
  });
  return tops.sort(byWaiting);
}

function childOf({ children }: Node, frame: FrameData): Node {
  if (!children.has(frame)) children.set(frame, { frame, children: new Map(), mean: 0 });
  return children.get(frame)!;
}

function branchesOf(parent: Node, waits: ReadonlyMap<FrameData, string | null>): Branch[] {
  const branches = [...parent.children.values()].map((node): Branch => {
    const children = branchesOf(node, waits);
    // A rare caller may have been seen only from below.
    const meanWaiting = node.mean || Math.max(...children.map((child) => child.meanWaiting));
    return { frame: node.frame, request: null, meanWaiting, waitsFor: waits.get(node.frame!) ?? null, children };
  });
  return branches.sort(byWaiting);
}

function byWaiting(a: Branch, b: Branch): number {
  return b.meanWaiting - a.meanWaiting;
}
