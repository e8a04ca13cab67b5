import type { StackData } from '../../model/dump.js';
import type { GroupView } from '../views.js';

/** A tree of entries under a heading: all the tasks of a dump, or some that a search found with those around them. */
export class Listing {
  readonly heading: string;
  /** The entries at the left edge. */
  readonly tops: readonly GroupView[];
  /** Every entry, from the top down. */
  readonly entries: readonly GroupView[];
  /** The ids of the tasks that were found. Undefined where nothing was searched for. */
  readonly #found: ReadonlySet<number> | undefined;
  readonly #parents = new Map<GroupView, GroupView>();

  constructor(heading: string, tops: readonly GroupView[], found?: readonly StackData[]) {
    const withBelow = (entry: GroupView): GroupView[] => {
      const below = entry.children.filter((child): child is GroupView => !('to' in child));
      for (const child of below) this.#parents.set(child, entry);
      return [entry, ...below.flatMap(withBelow)];
    };
    this.heading = heading;
    this.tops = tops;
    this.entries = tops.flatMap(withBelow);
    this.#found = found && new Set(found.map(({ id }) => id));
  }

  /** How many of the entry's tasks were found. Undefined where nothing was searched for. */
  foundIn({ stacks }: GroupView): number | undefined {
    const found = this.#found;
    return found && stacks.filter(({ id }) => found.has(id)).length;
  }

  results(): GroupView[] {
    return this.entries.filter((entry) => this.foundIn(entry));
  }

  /** The entries from the left edge down to this one. */
  pathTo(entry: GroupView): GroupView[] {
    const parent = this.#parents.get(entry);
    return [...(parent ? this.pathTo(parent) : []), entry];
  }
}
