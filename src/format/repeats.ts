import { isUserFrame } from '../model/user-code.js';
import { sourceText } from './escape.js';
import type { Group } from './groups.js';
import { leafLines } from './leaf-lines.js';
import { formatCount } from './quantities.js';
import { routeOf } from './route.js';
import { isBare, subtitleOf } from './titles.js';
import type { FindingView, PlacedFinding } from './views.js';
import type { Wording } from './wording.js';

/** A description that is no longer than this is quicker to read again than to look up. */
const SHORT_DESCRIPTION = 60;

/**
 * Keeps a finding of what holds the process open, and the entry of `group`, from saying the same. For a task that is
 * printed above it, the finding points to that task. For a bare handle, it can take the entry's place.
 */
export function withoutRepeat(
  finding: FindingView,
  group: Group,
  isAbove: boolean,
  wording: Wording,
): Omit<PlacedFinding, 'taskNumber'> {
  const { stacks, parent, children, links } = group;
  if (group.folded || wording.options.group === false || finding.stackCount !== stacks.length) return finding;
  const first = stacks[0]!;
  if (isBare(first)) {
    const isAlone = !parent && children.length + links.size === 0 && stacks.every(({ error }) => error === null);
    const isPlain = leafLines(stacks, wording).length === 1 && subtitleOf(group, wording).length === 0;
    if (!isAlone || !isPlain || !wording.foldsPackages) return finding;
    return { ...finding, coversTask: { source: sourceText(first.leaf!.origin.findLast(isUserFrame)?.source ?? null) } };
  }
  const isLong = (first.leaf?.description.length ?? 0) > SHORT_DESCRIPTION;
  if (!isAbove || !isLong || !first.frames.some(isUserFrame)) return finding;
  const waits = stacks.length === 1 ? 'wait' : formatCount(stacks.length, 'wait');
  const route = routeOf([{ ...first, name: null }], wording.folder);
  return { ...finding, count: 1, lines: [wording.sentence(`the ${waits} of ${route}, shown above`)] };
}
