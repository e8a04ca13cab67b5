import type { Dump, StackData } from '../../model/dump.js';
import type { FormatOptions } from '../../model/options.js';
import { outlineOf } from '../outline.js';
import { formatCount } from '../quantities.js';
import type { Outline } from '../views.js';
import type { OutlineOptions } from '../wording.js';
import { Listing } from './listing.js';
import { search } from './search.js';
import { surroundingsOf } from './surroundings.js';
import { termsOf, type Terms } from './terms.js';

/** What a query selects of one dump. */
export interface Selection {
  readonly listings: readonly Listing[];
  /** How many tasks match. */
  readonly count: number;
  /** How exactly the best of them do. Undefined where nothing was searched for. */
  readonly closeness?: number;
}

/** One dump, folded by the very code that folds the tree. */
export class Report {
  readonly dump: Dump;
  readonly outline: Outline;
  /** The folder that paths are relative to. */
  readonly folder: string | null;
  readonly #options: OutlineOptions;
  #terms: ReadonlyMap<StackData, Terms> | undefined;

  constructor(dump: Dump, options: FormatOptions) {
    this.dump = dump;
    this.folder = dump.process.cwd ?? null;
    this.#options = { ...options, folder: this.folder };
    this.outline = outlineOf(dump, this.#options);
  }

  select(query: string): Selection {
    const { stacks, tasks } = this.outline;
    if (query.trim() === '') return { listings: [new Listing('Tasks', tasks)], count: stacks.length };
    this.#terms ??= termsOf(stacks, this.dump.findings, this.folder);
    const { best, others, closeness } = search(this.#terms, query);
    // The best fold apart from the others. Alike as they are, they would else be lost in one entry with them.
    const listings = [
      ...this.#listing(best, others.length > 0 ? 'best result' : 'result'),
      ...this.#listing(others, 'other result'),
    ];
    return { listings, count: best.length + others.length, closeness };
  }

  #listing(found: readonly StackData[], noun: string): Listing[] {
    if (found.length === 0) return [];
    const only = surroundingsOf(found, this.outline.stacks);
    const isAll = only.size === this.outline.stacks.length;
    const { tasks } = isAll ? this.outline : outlineOf(this.dump, { ...this.#options, only, mainWait: false });
    return [new Listing(formatCount(found.length, noun), tasks, found)];
  }
}
