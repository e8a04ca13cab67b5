import type { Dump, FrameData, StackData } from '../model/dump.js';
import { memo } from '../model/memo.js';
import type { TaskFilter } from '../model/options.js';
import { reach } from '../model/reach.js';
import { functionLabel, placeLabel } from './positions.js';
import { formatCount, formatDuration, formatNumber } from './quantities.js';

/** The tasks that pass, with all that they wait on and the findings about them. A last note says what was left out. */
export function filterDump(dump: Dump, filter: TaskFilter = {}, showsHidden = false): Dump {
  const { grep, olderThanMs } = filter;
  if (grep === undefined && olderThanMs === undefined) return dump;
  const matching = grep === undefined ? dump.stacks : dump.stacks.filter(matcherOf(grep, dump, showsHidden));
  const passing = matching.filter((stack) => (ageOf(stack) ?? Infinity) >= (olderThanMs ?? 0));
  const byId = new Map(dump.stacks.map((stack) => [stack.id, stack]));
  const kept = reach(new Set(passing.map(({ id }) => id)), (id) => byId.get(id)?.leaf?.waitsOn ?? []);
  const stacks = dump.stacks
    .filter(({ id }) => kept.has(id))
    .map((stack) => (stack.spawnedBy === null || kept.has(stack.spawnedBy) ? stack : { ...stack, spawnedBy: null }));
  const findings = dump.findings.flatMap((finding) => {
    const stackIds = finding.stackIds.filter((id) => kept.has(id));
    return stackIds.length > 0 || finding.stackIds.length === 0 ? { ...finding, stackIds } : [];
  });

  const wishes = [
    grep !== undefined && `match "${grep}"`,
    olderThanMs !== undefined && `are ${formatDuration(olderThanMs)} old or more`,
  ];
  const lost = dump.findings.length - findings.length;
  const ageless = olderThanMs === undefined ? 0 : passing.filter((stack) => ageOf(stack) === undefined).length;
  const note =
    `Left out ${formatNumber(dump.stacks.length - stacks.length)} of ${formatCount(dump.stacks.length, 'task')}` +
    `${lost > 0 ? ` and ${formatCount(lost, 'finding')}` : ''}, ` +
    `to show those that ${wishes.filter(Boolean).join(' and ')}, and what they wait on.` +
    (ageless > 0 ? ` The age of ${formatNumber(ageless)} is unknown, so they stay: only the tracker records it.` : '');
  return { ...dump, stacks, findings, notes: [...(dump.notes ?? []), note] };
}

/** A task that polls is as old as its first wait, and a request as its arrival. */
function ageOf({ waitingMs, ageMs, request }: StackData): number | undefined {
  const ages = [waitingMs, ageMs, request?.ageMs].filter((age) => typeof age === 'number');
  return ages.length > 0 ? Math.max(...ages) : undefined;
}

function matcherOf(text: string, { process }: Dump, showsHidden: boolean): (stack: StackData) => boolean {
  const wanted = text.toLowerCase();
  const has = (each: string | null | undefined): boolean => each?.toLowerCase().includes(wanted) === true;
  // The folder's own name is in every path, and so counts only where the text is such a path.
  const hasPath = (frame: FrameData): boolean =>
    has(placeLabel(frame, process.cwd ?? null)) || placeLabel(frame, null)?.startsWith(text) === true;
  const isIn = memo(
    (frame: FrameData) => (showsHidden || !frame.hidden) && (has(functionLabel(frame)) || hasPath(frame)),
  );
  return ({ name, request, labels, frames, leaf }) =>
    [name, request?.name, leaf?.kind, leaf?.description].some(has) ||
    Object.entries(labels).some(([key, value]) => has(`${key}=${value}`)) ||
    // A handle has no frames, and is known by the calls that made it.
    (frames.length > 0 ? frames : (leaf?.origin ?? [])).some((frame) => isIn(frame));
}
