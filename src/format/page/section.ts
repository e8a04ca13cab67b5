import { escapeText } from '../escape.js';
import { processLabel } from '../process-label.js';
import { formatNumber } from '../quantities.js';
import type { FindingView, Outline } from '../views.js';
import { badge, button, clipped, element, LongList } from './elements.js';
import { FlameGraph } from './flame.js';
import type { Report, Selection } from './report.js';
import type { Aim, Stop } from './stepper.js';
import { TaskTree } from './tasks.js';

/** More would push the tasks out of sight, and the results of a search matter more still. */
const AT_ONCE = { findings: 6, notes: 3, inSearch: 1 };

/** What a click in a section asks of the page. */
export interface SectionActions {
  /** Zooms the flame graph to the box with this id, if there is one, and jumps to the stops, if there are any. */
  readonly navigate: (zoom: string | undefined, stops: readonly Stop[], aim: Aim) => void;
  /** Jumps to a task, which the search may have hidden. */
  readonly goToTask: (stackId: number) => void;
}

/** The part of the page for one dump, under one query. */
export class Section {
  readonly report: Report;
  readonly selection: Selection;
  readonly #actions: SectionActions;
  readonly #trees: readonly TaskTree[];
  readonly #isSearch: boolean;
  #flame: FlameGraph | undefined;
  #zoom: string | undefined;

  constructor(report: Report, query: string, actions: SectionActions) {
    const follow = (stop: Stop): void => actions.navigate(undefined, [stop], 'title');
    this.report = report;
    this.selection = report.select(query);
    this.#isSearch = this.selection.closeness !== undefined;
    this.#actions = actions;
    this.#trees = this.selection.listings.map((listing) => new TaskTree(listing, follow));
  }

  draw(): HTMLElement {
    const { dump, folder, outline } = this.report;
    const { node, takenAt, reason } = dump.process;
    const facts = [`Node ${node}`, takenAt, `reason: ${reason}`, ...(folder === null ? [] : [`in ${folder}`])];
    return element(
      'section',
      'report',
      element('h1', '', processLabel(dump.process, folder)),
      element('p', 'faint', facts.map((fact) => escapeText(fact, 200)).join(' · ')),
      ...this.#findings(outline),
      ...this.#tasks(outline),
    );
  }

  zoom(id: string | undefined): void {
    if (id !== this.#zoom) this.#flame?.zoom(id);
    this.#zoom = id;
  }

  /** The entries that match, the best first. */
  results(): Stop[] {
    return this.#trees.flatMap((tree) => tree.listing.results().map((entry) => tree.stopAt(entry)));
  }

  /** The entry that has a task, if it is shown. */
  stopAt(stackId: number): Stop | undefined {
    for (const tree of this.#trees) {
      const entry = tree.listing.entries.find(({ stacks }) => stacks.some(({ id }) => id === stackId));
      if (entry) return tree.stopAt(entry);
    }
    return undefined;
  }

  #findings({ mainWait, findings, notes }: Outline): HTMLElement[] {
    const atOnce = (part: 'findings' | 'notes'): number => AT_ONCE[this.#isSearch ? 'inSearch' : part];
    return [
      element('h2', '', 'Findings'),
      ...(mainWait ? [element('p', '', clipped(mainWait.text), ' ', this.#linkTo(mainWait.stackId))] : []),
      findings.length > 0
        ? new LongList(findings, atOnce('findings'), (finding) => this.#finding(finding)).element
        : element('p', 'faint', 'None: nothing is proved to be stuck.'),
      new LongList(notes, atOnce('notes'), (note) => element('p', 'faint', `Note: ${note}`)).element,
    ];
  }

  #finding({ severity, label, count, lines, stackId }: FindingView): HTMLElement {
    return element(
      'div',
      `finding ${severity}`,
      badge(severity, count > 1 ? `${label} × ${formatNumber(count)}` : label),
      element('div', '', ...lines.map((line, index) => element('div', index === 0 ? 'cause' : '', clipped(line)))),
      this.#linkTo(stackId),
    );
  }

  #linkTo(stackId: number | undefined): HTMLElement | false {
    return stackId !== undefined && button('link', () => this.#actions.goToTask(stackId), 'Go to task');
  }

  #tasks({ isPartial }: Outline): HTMLElement[] {
    if (this.selection.count === 0) {
      const none = isPartial ? 'The tasks are unknown' : 'No tasks were found';
      return [element('h2', '', this.#isSearch ? 'No task matches' : none)];
    }
    const label = this.#isSearch ? 'tasks that match' : 'all tasks';
    this.#flame = new FlameGraph(this.#trees, label, (zoom, stops) => this.#actions.navigate(zoom, stops, 'wait'));
    this.#flame.zoom(this.#zoom);
    return [element('h2', '', 'Where tasks wait'), this.#flame.element, ...this.#trees.map((tree) => tree.draw())];
  }
}
