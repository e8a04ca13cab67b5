import { formatNumber } from '../quantities.js';
import type { GroupView, LinkView } from '../views.js';
import { badge, button, element, LongList } from './elements.js';
import type { Listing } from './listing.js';
import { membersOf } from './members.js';
import { drawStack } from './stack.js';
import type { Stop } from './stepper.js';

/** This many entries start open. Each of the others is drawn when it is opened. */
const OPEN_AT_FIRST = 150;
const ENTRIES_AT_ONCE = 50;
/** "Expand all" makes long lists longer until this many entries are drawn. More would hold up the browser. */
const MOST_EXPANDED = 2000;

type EntryList = LongList<GroupView | LinkView>;

interface DrawnEntry {
  readonly details: HTMLDetailsElement;
  /** Opens the entry, draws its body if that is not drawn yet, and returns the list of what is below it. */
  readonly open: () => EntryList;
}

/** The tree of tasks. Its entries are `<details>`, so the browser folds them and knows their keys. */
export class TaskTree {
  readonly listing: Listing;
  readonly #follow: (stop: Stop) => void;
  readonly #drawn = new Map<GroupView, DrawnEntry>();
  #top: EntryList | undefined;
  /** An entry starts open if no more than this many are drawn. */
  #mostOpen = OPEN_AT_FIRST;

  constructor(listing: Listing, follow: (stop: Stop) => void) {
    this.listing = listing;
    this.#follow = follow;
  }

  draw(): HTMLElement {
    this.#top = this.#list(this.listing.tops);
    return element(
      'div',
      '',
      element(
        'div',
        'heading',
        element('h2', '', this.listing.heading),
        button('link', () => this.#expand(), 'Expand all'),
        button('link', () => this.#collapse(), 'Collapse all'),
      ),
      element('div', 'tree', this.#top.element),
    );
  }

  /** The tree must be drawn by the time that the stop is used. */
  stopAt(entry: GroupView): Stop {
    return () => {
      let list = this.#top!;
      for (const each of this.listing.pathTo(entry)) {
        list.reach(each);
        list = this.#drawn.get(each)!.open();
      }
      return this.#drawn.get(entry)!.details;
    };
  }

  #expand(): void {
    const extend = (list: EntryList): void => list.extend(Math.max(0, MOST_EXPANDED - this.#drawn.size));
    this.#mostOpen = Infinity;
    extend(this.#top!);
    // This also visits the entries that it draws on its way.
    for (const { open } of this.#drawn.values()) extend(open());
  }

  #collapse(): void {
    this.#mostOpen = 0;
    for (const { details } of this.#drawn.values()) details.open = false;
  }

  #list(items: readonly (GroupView | LinkView)[]): EntryList {
    return new LongList(items, ENTRIES_AT_ONCE, (item) => ('to' in item ? this.#link(item) : this.#entry(item)));
  }

  #link({ to, text, relation }: LinkView): HTMLElement {
    const follow = (): void => this.#follow(this.stopAt(this.listing.entries.find(({ number }) => number === to)!));
    return element('div', `entry ${relation}`, button('link', follow, text));
  }

  #entry(entry: GroupView): HTMLElement {
    const details = element('details', `entry ${entry.relation}`, summaryOf(entry, this.listing.foundIn(entry) ?? 0));
    // The summary of a bare handle or promise is its first leaf.
    const body = entry.title === null ? { ...entry, leaves: entry.leaves.slice(1) } : entry;
    const members = membersOf(entry.stacks);
    const parts = [body.frames, body.leaves, body.leafSource ?? [], body.errors, body.children];
    details.classList.toggle('empty', !members && parts.every(({ length }) => length === 0));

    let below: EntryList | undefined;
    const open = (): EntryList => {
      details.open = true;
      if (!below) {
        below = this.#list(entry.children);
        const made = entry.leafSource !== null && element('code', 'made', entry.leafSource);
        details.append(element('div', 'body', drawStack(body), made, members, below.element));
      }
      return below;
    };
    details.addEventListener('toggle', () => details.open && open());
    this.#drawn.set(entry, { details, open });
    if (this.#drawn.size <= this.#mostOpen) open();
    return details;
  }
}

function summaryOf(entry: GroupView, found: number): HTMLElement {
  const { title, leaves, facts, verdict, linked, number, frames, relation, count } = entry;
  const names = frames.flatMap((frame) => ('gap' in frame ? [] : frame.name));
  return element(
    'summary',
    found > 0 ? 'match' : '',
    linked && element('span', 'faint', `[${number}] `),
    title === null && relation === 'spawned' && 'spawned: ',
    title === null ? element('span', 'leaf', leaves[0] ?? '') : element('strong', '', title),
    verdict && badge(verdict.severity, verdict.label),
    names.length > 0 && element('code', 'gist', names.slice(-4).join(' → ')),
    element('span', 'faint facts', facts.join(' · ')),
    found > 0 && found < count && element('span', 'facts', `found: ${formatNumber(found)} of these`),
  );
}
