import type { PageReport } from '../views.js';
import { badge, button, element, LongList } from './elements.js';
import { flameGraph } from './flame.js';
import { select } from './search.js';
import { TaskTree } from './tasks.js';

const FINDINGS_AT_ONCE = 6;

/** The part of the page for one dump. */
export class ReportSection {
  readonly element: HTMLElement;
  readonly #report: PageReport;
  readonly #clearSearch: () => void;
  readonly #results = element('div', '');
  #tree: TaskTree | undefined;

  constructor(report: PageReport, clearSearch: () => void) {
    this.#report = report;
    this.#clearSearch = clearSearch;
    this.element = element(
      'section',
      'report',
      element('h1', '', report.title),
      element('p', 'faint', report.facts.join(' · ')),
      element('h2', '', 'Findings'),
      report.mainWait && this.#mainWait(report.mainWait),
      report.findings.length > 0
        ? new LongList(report.findings, FINDINGS_AT_ONCE, (finding) => this.#finding(finding)).element
        : element('p', 'faint', 'None: nothing is proved to be stuck.'),
      ...report.notes.map((note) => element('p', 'faint', `Note: ${note}`)),
      this.#results,
    );
  }

  /** Shows the entries that match, and returns their number. With no query, that is the number of tasks. */
  search(query: string): number {
    const selection = select(this.#report.tasks, query);
    const reveal = (taskNumber: number): void => this.#reveal(taskNumber);
    const tree = (this.#tree = new TaskTree(selection, reveal));
    if (selection.count === 0) {
      const none = this.#report.isPartial ? 'The tasks are unknown' : 'No tasks were found';
      this.#results.replaceChildren(element('h2', '', query ? 'No task matches' : none));
      return 0;
    }
    this.#results.replaceChildren(
      element('h2', '', 'Where tasks wait'),
      flameGraph(selection.tasks, reveal),
      element(
        'div',
        'heading',
        element('h2', '', query ? 'Tasks that match' : 'Tasks'),
        button('link', () => tree.setOpen(true), 'Expand all'),
        button('link', () => tree.setOpen(false), 'Collapse all'),
      ),
      tree.element,
    );
    return query ? selection.matches.size : selection.count;
  }

  #reveal(taskNumber: number): void {
    if (this.#tree?.reveal(taskNumber)) return;
    this.#clearSearch();
    this.#tree?.reveal(taskNumber);
  }

  #mainWait({ text, taskNumber }: NonNullable<PageReport['mainWait']>): HTMLElement {
    const link = taskNumber !== undefined && button('link', () => this.#reveal(taskNumber), 'Go to task');
    return element('p', '', `${text} `, link);
  }

  #finding({ severity, label, count, lines, taskNumber }: PageReport['findings'][number]): HTMLElement {
    return element(
      'div',
      `finding ${severity}`,
      badge(severity, count > 1 ? `${label} × ${count.toLocaleString('en')}` : label),
      element('div', '', ...lines.map((line, index) => element('div', index === 0 ? 'cause' : '', line))),
      taskNumber !== undefined && button('link', () => this.#reveal(taskNumber), 'Go to task'),
    );
  }
}
