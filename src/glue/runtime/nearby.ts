import { pushTo } from '../../model/lists.js';
import type { CallView } from '../types.js';

interface Started {
  readonly startedBy: CallView | null;
}

// Whatever started a socket for a wait is a few calls away. Going on would make a deep recursion quadratic.
const MAX_CALLS = 64;

/** Finds, among many alike resources, those that a wait's own calls started. */
export class Nearby<Item extends Started> {
  readonly all: readonly Item[];
  readonly #byStarter = new Map<CallView | null, Item[]>();

  constructor(items: readonly Item[]) {
    this.all = items;
    for (const item of items) pushTo(this.#byStarter, item.startedBy, item);
  }

  /** What the nearest of the calls that led to `wait` started, or else what no pending call did. */
  to(wait: Started): readonly Item[] {
    const starter = startersOf(wait).find((call) => this.#byStarter.has(call));
    return this.#byStarter.get(starter ?? null) ?? [];
  }
}

/** The pending calls that led to it, nearest first. */
export function startersOf({ startedBy }: Started): CallView[] {
  const calls: CallView[] = [];
  for (let call = startedBy; call && calls.length < MAX_CALLS; call = call.startedBy) calls.push(call);
  return calls;
}
