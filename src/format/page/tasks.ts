import type { ContextView, FrameView, LinkView, GroupView } from '../views.js';
import { badge, button, element, LongList } from './elements.js';
import { entriesBelow, type Selection } from './search.js';

/** This many entries start open. Each of the others is drawn when it is opened. */
const OPEN_AT_FIRST = 150;
const ENTRIES_AT_ONCE = 50;
const FRAMES_AT_ONCE = 100;

interface DrawnGroup {
  readonly details: HTMLDetailsElement;
  /** Draws the entry's body if it is not drawn yet, and returns the list of what is below it. */
  readonly fill: () => LongList<GroupView | LinkView>;
}

/** The tree of tasks. Its entries are `<details>`, so the browser folds them and knows their keys. */
export class TaskTree {
  readonly element: HTMLElement;
  readonly #selection: Selection;
  readonly #follow: (taskNumber: number) => void;
  readonly #entries = new Map<GroupView, DrawnGroup>();
  readonly #top: LongList<GroupView | LinkView>;

  constructor(selection: Selection, follow: (taskNumber: number) => void) {
    this.#selection = selection;
    this.#follow = follow;
    this.#top = this.#list(selection.tasks);
    this.element = element('div', 'tree', this.#top.element);
  }

  /** Opens the way to an entry and moves the focus there. Returns false if the tree does not have it. */
  reveal(taskNumber: number): boolean {
    let list = this.#top;
    let entry: DrawnGroup | undefined;
    for (const task of pathTo(taskNumber, this.#selection.tasks) ?? []) {
      list.reach(task);
      entry = this.#entries.get(task)!;
      list = entry.fill();
      entry.details.open = true;
    }
    entry?.details.querySelector('summary')!.focus();
    entry?.details.scrollIntoView();
    return entry !== undefined;
  }

  /** Opens or closes the entries that are drawn. */
  setOpen(open: boolean): void {
    for (const { details } of this.#entries.values()) details.open = open;
  }

  #list(items: readonly (GroupView | LinkView)[]): LongList<GroupView | LinkView> {
    return new LongList(items, ENTRIES_AT_ONCE, (item) => {
      if (!('to' in item)) return this.#entry(item);
      const link = button('link', () => this.#follow(item.to), item.text);
      return element('div', `entry ${item.relation}`, link);
    });
  }

  #entry(task: GroupView): HTMLElement {
    const summary = summaryOf(task);
    const found = this.#selection.matches.get(task.number);
    summary.classList.toggle('match', found !== undefined);
    // The entry names only a few of its tasks, which need not be those that were looked for.
    if (found?.[0] !== undefined && task.count > 1) {
      summary.append(
        element('span', 'facts', `has ${found[0]}${found.length > 1 ? ` and ${found.length - 1} more` : ''}`),
      );
    }
    const details = element('details', `entry ${task.relation}`, summary);
    // The summary of a bare handle or promise is its first leaf.
    const body = task.title === null ? { ...task, leaves: task.leaves.slice(1) } : task;
    details.classList.toggle(
      'empty',
      [body.frames, body.leaves, body.leafSource ?? [], body.errors, body.children].flat().length === 0,
    );

    let below: LongList<GroupView | LinkView> | undefined;
    const fill = (): LongList<GroupView | LinkView> => {
      if (!below) {
        below = this.#list(task.children);
        const made = task.leafSource !== null && element('code', 'made', task.leafSource);
        details.append(element('div', 'body', stackOf(body), made, below.element));
      }
      return below;
    };
    details.addEventListener('toggle', fill);
    this.#entries.set(task, { details, fill });
    details.open = this.#entries.size <= OPEN_AT_FIRST;
    if (details.open) fill();
    return details;
  }
}

function pathTo(taskNumber: number, tasks: readonly GroupView[]): GroupView[] | undefined {
  for (const task of tasks) {
    const rest = task.number === taskNumber ? [] : pathTo(taskNumber, entriesBelow(task));
    if (rest) return [task, ...rest];
  }
  return undefined;
}

function summaryOf({ title, leaves, facts, verdict, linked, number, frames, relation }: GroupView): HTMLElement {
  const names = frames.flatMap((frame) => ('gap' in frame ? [] : frame.name));
  return element(
    'summary',
    '',
    linked && element('span', 'faint', `[${number}] `),
    title === null && relation === 'spawned' && 'spawned: ',
    title === null ? element('span', 'leaf', leaves[0] ?? '') : element('strong', '', title),
    verdict && badge(verdict.severity, verdict.label),
    names.length > 0 && element('code', 'gist', names.slice(-4).join(' → ')),
    element('span', 'faint facts', facts.join(' · ')),
  );
}

function stackOf({ frames, leaves, errors }: GroupView | ContextView): HTMLElement {
  return element(
    'div',
    'stack',
    new LongList(frames, FRAMES_AT_ONCE, frameOf).element,
    ...leaves.map((text) => element('div', 'leaf end', text)),
    ...errors.map((text) => element('div', 'fault', text)),
  );
}

function frameOf(frame: FrameView): HTMLElement {
  if ('gap' in frame) return element('div', 'faint', `… ${frame.gap}`);
  const { name, place, user, remarks, contexts, source, locals } = frame;
  return element(
    'div',
    `frame ${user ? 'user' : 'library'}`,
    element('div', '', element('span', 'name', name), ' ', element('span', 'place', place), remarksOf(remarks)),
    element(
      'div',
      '',
      new LongList(contexts, FRAMES_AT_ONCE, contextOf).element,
      source !== null && element('code', '', source),
      locals.length > 0 && element('code', 'faint', locals.join('\n')),
    ),
  );
}

function contextOf(context: ContextView): HTMLElement {
  return element(
    'div',
    'context',
    element('code', '', context.text, remarksOf(context.remarks)),
    stackOf(context),
    new LongList(context.children, FRAMES_AT_ONCE, contextOf).element,
  );
}

function remarksOf(remarks: readonly string[]): HTMLElement | false {
  return remarks.length > 0 && element('span', 'faint', ` (${remarks.join(', ')})`);
}
