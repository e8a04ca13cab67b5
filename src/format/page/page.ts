import type { PageData } from '../page-data.js';
import { formatCount, formatNumber } from '../quantities.js';
import { element, LongList } from './elements.js';
import { Header } from './header.js';
import { readState, saveState, type PageState } from './page-state.js';
import { Report } from './report.js';
import { Section, type SectionActions } from './section.js';

const SECTIONS_AT_ONCE = 20;
/** Where drawing is slow, a search waits for a pause in the typing, up to this long. */
const LONGEST_PAUSE_MS = 250;

/** The whole page. All that it shows follows from the dumps and a `PageState`. */
export class Page {
  readonly header = new Header();
  readonly #main = element('main', '');
  readonly #data: PageData;
  /** By whether they show every frame. */
  readonly #reports = new Map<boolean, readonly Report[]>();
  #state: PageState;
  /** One for each dump. */
  #sections: readonly Section[] = [];
  /** Those that are listed, in their order. */
  #listed: readonly Section[] = [];
  #list: LongList<Section> | undefined;
  #drawingMs = 0;
  #typingTimer: number | undefined;
  /** Whether the last step of the history is a query that is still being typed. */
  #isTyping = false;

  constructor(data: PageData) {
    const { searchBox, myCodeOnly } = this.header;
    const savedState = (): PageState => readState(data.options.hidden ?? false);
    this.#data = data;
    this.#state = savedState();
    document.body.append(this.header.element, this.#main);
    this.#draw();

    searchBox.addEventListener('input', () => {
      clearTimeout(this.#typingTimer);
      this.#typingTimer = setTimeout(() => this.#search(), Math.min(this.#drawingMs, LONGEST_PAUSE_MS));
    });
    myCodeOnly.addEventListener('change', () => this.#change({ showsAll: !myCodeOnly.checked, zooms: new Map() }));
    addEventListener('popstate', () => {
      this.#isTyping = false;
      this.header.stepper.clear();
      this.#show(savedState());
    });
  }

  /** Steps through what the search found. With no search, it moves the focus into the tree. */
  goToResults(): void {
    this.#search();
    this.#isTyping = false;
    const stops = this.#listed.flatMap((section) =>
      section.results().map((stop) => () => {
        this.#list!.reach(section);
        return stop();
      }),
    );
    if (stops.length > 0) this.header.stepper.start(stops, 'title');
    else this.#main.querySelector('summary')?.focus();
  }

  /** Drops the search and the marks. */
  clear(): void {
    this.header.stepper.clear();
    this.header.searchBox.value = '';
    if (this.#state.query !== '') this.#change({ query: '', zooms: new Map() });
  }

  #search(): void {
    const query = this.header.searchBox.value;
    if (query === this.#state.query) return;
    this.#change({ query, zooms: new Map() }, this.#isTyping ? 'replace' : 'push');
    this.#isTyping = true;
    scrollTo(0, 0);
  }

  #change(changes: Partial<PageState>, how: 'push' | 'replace' = 'push'): void {
    const state = { ...this.#state, ...changes };
    this.#isTyping = false;
    saveState(state, how);
    this.#show(state);
  }

  #show(state: PageState): void {
    const isSameTasks = state.query === this.#state.query && state.showsAll === this.#state.showsAll;
    this.#state = state;
    if (isSameTasks) this.#zoom();
    else this.#draw();
  }

  #zoom(): void {
    this.#sections.forEach((section, index) => section.zoom(this.#state.zooms.get(index)));
  }

  #draw(): void {
    const { query, showsAll } = this.#state;
    const { dumps, options } = this.#data;
    const reports =
      this.#reports.get(showsAll) ?? dumps.map((dump) => new Report(dump, { ...options, hidden: showsAll }));
    this.#reports.set(showsAll, reports);

    const start = performance.now();
    const isSearch = query.trim() !== '';
    this.#sections = reports.map((report, index) => new Section(report, query, this.#actionsOf(index)));
    this.#listed = isSearch && reports.length > 1 ? bestFirst(this.#sections) : this.#sections;
    this.#zoom();
    this.#list = new LongList(this.#listed, SECTIONS_AT_ONCE, (section) => section.draw());
    this.#main.replaceChildren(this.#listed.length > 0 ? this.#list.element : element('h2', '', 'No task matches'));
    this.#drawingMs = performance.now() - start;

    const total = reports.reduce((sum, { outline }) => sum + outline.stacks.length, 0);
    const found = this.#sections.reduce((sum, { selection }) => sum + selection.count, 0);
    this.header.show(this.#state, (isSearch ? `${formatNumber(found)} of ` : '') + formatCount(total, 'task'));
  }

  #actionsOf(index: number): SectionActions {
    return {
      navigate: (zoom, stops, aim) => {
        // A jump is a step of the history too, so that Back returns to where it started.
        this.#change(zoom === undefined ? {} : { zooms: new Map(this.#state.zooms).set(index, zoom) });
        this.header.stepper.start(stops, aim);
      },
      goToTask: (stackId) => {
        this.#change(this.#sections[index]!.stopAt(stackId) ? {} : { query: '', zooms: new Map() });
        const section = this.#sections[index]!;
        this.#list!.reach(section);
        this.header.stepper.start([section.stopAt(stackId)!], 'code');
      },
    };
  }
}

/** A dump with no match is left out, so that the results of the last one are as near as those of the first. */
function bestFirst(sections: readonly Section[]): Section[] {
  return sections
    .filter(({ selection }) => selection.count > 0)
    .sort((a, b) => b.selection.closeness! - a.selection.closeness!);
}
