import type { FrameData, StackData } from '../model/dump.js';
import { isUserFrame } from '../model/user-code.js';
import type { Verdict } from './findings.js';
import type { Group } from './groups.js';
import { packageOf } from './positions.js';
import { isBare } from './titles.js';

/** Fewer groups than this take little more room than their summary. */
const FEWEST_GROUPS = 3;

/**
 * Puts one group in the place of the many that packages keep at the top, or below a task of the program. Those that
 * matter, or have one that matters below them, stay. Each group is listed before those below it.
 */
export function foldPackages(groups: readonly Group[], verdicts: ReadonlyMap<number, Verdict>): Group[] {
  const kept = new Set<Group | null>();
  for (const group of groups.toReversed()) {
    if (kept.has(group) || group.stacks.some((stack) => matters(stack, verdicts))) kept.add(group).add(group.parent);
  }

  const folds = new Map<Group, Group>();
  // A handle at the top is no task of a package's.
  const tops = groups.filter(({ parent, stacks }) => !parent && !isBare(stacks[0]!));
  for (const siblings of [tops, ...groups.filter((group) => kept.has(group)).map(({ children }) => children)]) {
    for (const relation of ['root', 'awaited', 'spawned'] as const) {
      const members = siblings.filter((group) => group.relation === relation && !kept.has(group));
      for (const member of members) for (const child of member.children) members.push(child);
      const stacks = members.flatMap((member) => member.stacks);
      const calls = packagesOf(stacks).length;
      // What a package has spawned is an aside, so even one task is folded if it has more than one call.
      if (members.length < FEWEST_GROUPS ? relation !== 'spawned' || calls < 2 : calls === 0) continue;
      const fold: Group = { ...members[0]!, stacks, children: [], links: new Map(), recursive: false, folded: true };
      for (const member of members) folds.set(member, fold);
    }
  }
  return folds.size === 0 ? [...groups] : replace(groups, folds);
}

/** Whether the stack has the program's code, a name, a fault or the cause of a hang. */
export function matters(stack: StackData, verdicts: ReadonlyMap<number, Verdict>): boolean {
  const verdict = verdicts.get(stack.id);
  const isCause = verdict?.isCause === true && verdict.severity !== 'info';
  return isCause || stack.name !== null || stack.error !== null || isProgramsOwn(stack);
}

/** The package of each of the stacks' frames that is in one. */
export function packagesOf(stacks: readonly StackData[]): string[] {
  return stacks.flatMap(({ frames }) => frames.flatMap((frame) => (frame.hidden ? [] : (packageOf(frame) ?? []))));
}

/** Whether the program's code is in the stack, or started it with no package in between. */
function isProgramsOwn({ frames, origin, leaf }: StackData): boolean {
  const endsInProgram = (calls: readonly FrameData[]): boolean => {
    const last = calls.findLast(({ hidden }) => !hidden);
    return last !== undefined && isUserFrame(last);
  };
  return frames.some(isUserFrame) || endsInProgram(origin) || endsInProgram(leaf?.origin ?? []);
}

function replace(groups: readonly Group[], folds: ReadonlyMap<Group, Group>): Group[] {
  const placeOf = (group: Group): Group => folds.get(group) ?? group;
  for (const group of groups) {
    const from = placeOf(group);
    const links = [...group.links];
    group.links.clear();
    for (const [target, { relation, stacks }] of links) {
      const to = placeOf(target);
      if (to.folded && (to === from || (to.parent === from && to.relation === relation))) continue;
      from.links.set(to, { relation, stacks: new Set([...(from.links.get(to)?.stacks ?? []), ...stacks]) });
    }
    for (const child of new Set(group.children.splice(0).map(placeOf))) group.children.push(child);
  }
  return [...new Set(groups.map(placeOf))];
}
