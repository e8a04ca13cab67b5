import type { StackData } from '../model/dump.js';
import { isUserFrame } from '../model/user-code.js';
import type { Verdict } from './findings.js';
import type { Group } from './groups.js';

/** Groups nest this deep. What is deeper goes on in a section of its own, so that lines stay short. */
const DEEPEST_GROUP = 12;

/** The order in which groups are shown. */
export interface DisplayOrder {
  /** The groups that start at the left edge. */
  readonly sections: readonly Group[];
  /** Each group's place from the top, from 1. */
  readonly numbers: ReadonlyMap<Group, number>;
  /** How many of the first sections lead to a finding's cause, or to the main wait. */
  readonly explaining: number;
}

/** Sorts the children of every group, so that whatever leads to the most important stack comes first. */
export function orderGroups(
  groups: readonly Group[],
  verdicts: ReadonlyMap<number, Verdict>,
  mainWait?: StackData,
): DisplayOrder {
  const ranks = new Map<Group, number>();
  const rank = (stack: StackData): number => (stack === mainWait ? 0 : rankOf(stack, verdicts.get(stack.id)));
  for (const group of groups.toReversed()) {
    const own = group.stacks.reduce((best, stack) => Math.min(best, rank(stack)), Infinity);
    ranks.set(
      group,
      group.children.reduce((best, child) => Math.min(best, ranks.get(child)!), own),
    );
  }
  // What a task spawned comes after what it waits on, unless it is in trouble.
  const isAside = (group: Group): number => Number(group.relation === 'spawned' && ranks.get(group)! > 1);
  const compare = (a: Group, b: Group): number =>
    isAside(a) - isAside(b) || ranks.get(a)! - ranks.get(b)! || b.stacks.length - a.stacks.length;

  const sections: Group[] = [];
  const numbers = new Map<Group, number>();
  const visit = (group: Group, depth: number, deferred: Group[]): void => {
    numbers.set(group, numbers.size + 1);
    for (const child of group.children.sort(compare)) {
      if (depth < DEEPEST_GROUP) visit(child, depth + 1, deferred);
      else deferred.push(child);
    }
  };
  for (const root of groups.filter(({ parent }) => !parent).sort(compare)) {
    const queue = [root];
    for (const section of queue) {
      sections.push(section);
      visit(section, 1, queue);
    }
  }
  return { sections, numbers, explaining: sections.findLastIndex((section) => ranks.get(section)! <= 1) + 1 };
}

/** Lower comes first. A cause ranks below 1, in the order of the findings. */
function rankOf(stack: StackData, verdict: Verdict | undefined): number {
  if (verdict && verdict.severity !== 'info') return verdict.isCause ? verdict.order / (verdict.order + 1) : 1;
  if (stack.abandoned) return 7;
  // A timer ends by itself, so a task on any other wait is more likely to be stuck.
  if (stack.frames.some(isUserFrame)) return stack.leaf?.kind === 'timer' ? 4 : verdict?.isCause ? 2 : 3;
  if (stack.request) return 5;
  if (stack.frames.length > 0) return stack.name === null ? 8 : 5;
  return stack.leaf?.origin.some(isUserFrame) ? 6 : 9;
}
