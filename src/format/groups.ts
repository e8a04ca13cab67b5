import type { StackData } from '../model/dump.js';
import { edgesOf, sourcesOf } from './roots.js';
import type { Relation } from './views.js';

/** Alike stacks at one place in the tree. Each stack is in exactly one group. */
export interface Group {
  readonly shape: number;
  readonly parent: Group | null;
  readonly relation: Relation;
  readonly stacks: StackData[];
  readonly children: Group[];
  /** The stacks that these wait on or spawned, but that are in a group elsewhere. */
  readonly links: Map<Group, Link>;
  /** At how many depths its stacks are. */
  levels: number;
  /** Set when it has taken in alike stacks from below itself. */
  recursive: boolean;
  /** Set when it stands for all the work inside packages at this place. Its stacks are then not alike. */
  readonly folded?: true;
}

/** What it takes to describe a group without those below it. */
export type GroupHead = Pick<Group, 'stacks' | 'parent' | 'relation' | 'levels' | 'recursive'>;

export interface Link {
  readonly relation: Relation;
  readonly stacks: Set<StackData>;
}

/** How far up a group looks for its like. */
const LONGEST_CYCLE = 64;

/**
 * Arranges stacks as a tree of groups, and lists each group before those below it. `shapes[i]` is the shape of
 * `stacks[i]`. The walk is breadth first, so a stack with several waiters hangs from the one nearest to the top.
 */
export function groupStacks(stacks: readonly StackData[], shapes: readonly number[]): Group[] {
  const { awaited, spawned: allSpawned } = edgesOf(stacks);
  // A stack goes under its starter only if it can't go under a waiter.
  const unawaited = new Set(sourcesOf(awaited));
  const spawned = allSpawned.map((targets) => targets.filter((target) => unawaited.has(target)));

  const tree = new GroupTree();
  const homes = Array.from<Group | undefined>({ length: stacks.length });
  let depth = 0;
  let next: number[] = [];
  const reach = (index: number, from: Group | null, relation: Relation): void => {
    if (!homes[index]) {
      homes[index] = tree.place(stacks[index]!, shapes[index]!, from, relation, depth);
      next.push(index);
    }
    const home = homes[index];
    if (!from || (home.parent === from && home.relation === relation)) return;
    // That a recursion leads to itself goes without saying.
    if (home === from && home.recursive) return;
    if (!from.links.has(home)) from.links.set(home, { relation, stacks: new Set() });
    from.links.get(home)!.stacks.add(stacks[index]!);
  };

  for (const root of sourcesOf(awaited.map((targets, index) => targets.concat(spawned[index]!)))) {
    reach(root, null, 'root');
  }
  while (next.length > 0) {
    const level = next;
    next = [];
    depth++;
    for (const index of level) {
      for (const target of awaited[index]!) reach(target, homes[index]!, 'awaited');
      for (const target of spawned[index]!) if (!homes[target]) reach(target, homes[index]!, 'spawned');
    }
  }
  return tree.groups;
}

class GroupTree {
  readonly groups: Group[] = [];
  readonly #places = new Map<Group | null, Map<number, Group>>();
  readonly #depths = new Map<Group, number>();

  place(stack: StackData, shape: number, parent: Group | null, relation: Relation, depth: number): Group {
    if (!this.#places.has(parent)) this.#places.set(parent, new Map());
    const places = this.#places.get(parent)!;
    const key = shape * 2 + Number(relation === 'spawned');
    if (!places.has(key)) places.set(key, recursionInto(parent, shape) ?? this.#add(shape, parent, relation));
    const group = places.get(key)!;
    group.stacks.push(stack);
    if (this.#depths.get(group) !== depth) group.levels++;
    this.#depths.set(group, depth);
    return group;
  }

  #add(shape: number, parent: Group | null, relation: Relation): Group {
    const group: Group = {
      shape,
      parent,
      relation,
      stacks: [],
      children: [],
      links: new Map(),
      levels: 0,
      recursive: false,
    };
    parent?.children.push(group);
    this.groups.push(group);
    return group;
  }
}

/** A shape that is met for the third time on one path is a recursion, and joins the second. */
function recursionInto(parent: Group | null, shape: number): Group | undefined {
  let nearest: Group | undefined;
  for (let above = parent, steps = 0; above && steps < LONGEST_CYCLE; above = above.parent, steps++) {
    if (above.shape !== shape) continue;
    if (nearest) {
      nearest.recursive = true;
      return nearest;
    }
    nearest = above;
  }
  return undefined;
}
