import type { StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { reach } from '../model/reach.js';
import { isShown, isUserFrame } from '../model/user-code.js';
import type { Verdict } from './findings.js';
import { isRelay } from './main-wait.js';
import { matters } from './package-folds.js';
import { formatWhen } from './quantities.js';

/** The stacks of a dump, after some were joined. */
export interface Joined {
  readonly stacks: readonly StackData[];
  /** The id of the stack that now stands for this one. */
  readonly idOf: (id: number) => number;
}

/**
 * Joins a task to the one that it waits on, where only a package's own `race` or wrapper lies between the two. The
 * result has the inner task's id and leaf. Of the race's other members, which are the package's too, a time limit stays.
 */
export function joinPassages(stacks: readonly StackData[], verdicts: ReadonlyMap<number, Verdict>): Joined {
  const byId = new Map(stacks.map((stack) => [stack.id, stack]));
  const below = ({ leaf }: StackData): StackData[] => (leaf?.waitsOn ?? []).flatMap((id) => byId.get(id) ?? []);
  const passages = stacks.filter(isPackageRelay);
  if (passages.length === 0) return { stacks, idOf: (id) => id };

  const waiters = new Map<StackData, StackData[]>();
  for (const stack of stacks) for (const target of below(stack)) pushTo(waiters, target, stack);
  const isShared = (stack: StackData): boolean => (waiters.get(stack)?.length ?? 0) > 1;
  const needed = reach(
    new Set(stacks.filter((stack) => isShared(stack) || matters(stack, verdicts))),
    (stack) => waiters.get(stack) ?? [],
  );
  const troubleOf = ({ id }: StackData): string | undefined =>
    verdicts.get(id)?.severity === 'info' ? undefined : verdicts.get(id)?.label;

  const next = new Map<StackData, StackData>();
  for (const outer of passages) {
    const inner = wayOn(outer, below(outer), needed);
    if (!inner || isShared(inner) || inner.name !== null || inner.threadId !== outer.threadId) continue;
    if (troubleOf(inner) === troubleOf(outer)) next.set(outer, inner);
  }

  const ids = new Map<number, number>();
  const joined = new Map<StackData, StackData>();
  const inners = new Set(next.values());
  // A ring has no outermost task, and stays as it is. What is the packages' from top to bottom is folded as a whole.
  for (const head of [...next.keys()].filter((stack) => !inners.has(stack) && needed.has(stack))) {
    const chain = [...reach(new Set([head]), (stack) => (next.has(stack) ? [next.get(stack)!] : []))];
    const last = chain.at(-1)!;
    for (const { id } of reach(new Set([head]), (stack) => (stack === last ? [] : below(stack)))) ids.set(id, last.id);
    joined.set(head, join(chain));
  }
  const idOf = (id: number): number => ids.get(id) ?? id;
  const left = stacks.flatMap((stack) => joined.get(stack) ?? (ids.has(stack.id) ? [] : stack));
  return { stacks: left.map((stack) => redirect(stack, idOf)), idOf };
}

function isPackageRelay({ frames, leaf, error }: StackData): boolean {
  if (!leaf || !isRelay(leaf) || error !== null) return false;
  const callers = [frames, leaf.origin].flatMap((calls) => calls.findLast(isShown) ?? []);
  return callers.length > 0 && !callers.some(isUserFrame);
}

/** The one member that the wait is about. */
function wayOn({ leaf }: StackData, members: StackData[], needed: ReadonlySet<StackData>): StackData | undefined {
  if (members.length === 1) return members[0];
  if (leaf!.kind !== 'race' && leaf!.kind !== 'any') return undefined;
  const wanted = members.filter((member) => needed.has(member));
  const ways = wanted.length > 0 ? wanted : members.filter((member) => member.leaf?.kind !== 'timer');
  return ways.length === 1 ? ways[0] : undefined;
}

function join(chain: readonly StackData[]): StackData {
  const { id, leaf, labels, waitingMs, error } = chain.at(-1)!;
  const frames = chain.flatMap((stack) => stack.frames);
  const ms = chain.reduce((soonest, stack) => Math.min(soonest, stack.leaf?.timeLimitMs ?? Infinity), Infinity);
  const limited = leaf &&
    ms < (leaf.timeLimitMs ?? Infinity) && {
      ...leaf,
      timeLimitMs: ms,
      description: `${leaf.description}; ${leaf.timeLimitMs === undefined ? '' : "a caller's "}time limit ${formatWhen(ms)}`,
    };
  const ageMs = chain[0]!.ageMs ?? chain[0]!.waitingMs ?? undefined;
  return { ...chain[0]!, id, frames, leaf: limited || leaf, labels, waitingMs, ageMs, error };
}

function redirect(stack: StackData, idOf: Joined['idOf']): StackData {
  const { leaf, spawnedBy } = stack;
  const starter = spawnedBy === null ? null : idOf(spawnedBy);
  if (starter === spawnedBy && (leaf?.waitsOn ?? []).every((id) => idOf(id) === id)) return stack;
  return {
    ...stack,
    spawnedBy: starter === stack.id ? null : starter,
    leaf: leaf && { ...leaf, waitsOn: leaf.waitsOn.map(idOf) },
  };
}
