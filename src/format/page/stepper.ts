import { formatNumber } from '../quantities.js';
import { button, element } from './elements.js';

/** Draws an entry of the tree, opens the way to it, and returns it. */
export type Stop = () => HTMLElement;

/** The line that a jump is for: the entry's title, its innermost line of the reader's own code, or its wait. */
export type Aim = 'title' | 'code' | 'wait';

const LINES: Readonly<Record<Aim, string>> = {
  title: ':scope > summary',
  code: ':scope > .body > .stack > .list > .frame.user',
  wait: ':scope > .body > .stack > .end',
};

/** Each of the others is drawn and marked at its turn. */
const MARKED_AT_ONCE = 50;

/** Marks the entries that a jump leads to, and steps from one to the next. */
export class Stepper {
  readonly #position = element('span', '');
  readonly element = element(
    'span',
    'stepper',
    Object.assign(
      button('link', () => this.step(-1), '‹'),
      { ariaLabel: 'Previous entry', title: 'Previous ( p )' },
    ),
    this.#position,
    Object.assign(
      button('link', () => this.step(1), '›'),
      { ariaLabel: 'Next entry', title: 'Next ( n )' },
    ),
  );
  #stops: readonly Stop[] = [];
  #aim: Aim = 'title';
  #index = 0;

  start(stops: readonly Stop[], aim: Aim): void {
    this.clear();
    this.#stops = stops;
    this.#aim = aim;
    this.element.hidden = stops.length < 2;
    for (const stop of stops.slice(0, MARKED_AT_ONCE)) stop().classList.add('marked');
    this.step(0);
  }

  step(by: number): void {
    const { length } = this.#stops;
    if (length === 0) return;
    this.#index = (this.#index + by + length) % length;
    this.#position.textContent = `entry ${formatNumber(this.#index + 1)} of ${formatNumber(length)}`;
    const entry = this.#stops[this.#index]!();
    const lineOf = (aim: Aim): HTMLElement | undefined => [...entry.querySelectorAll<HTMLElement>(LINES[aim])].at(-1);
    const title = lineOf('title')!;
    const line = lineOf(this.#aim) ?? lineOf('wait') ?? title;
    unmark('current');
    entry.classList.add('marked');
    // Alike tasks may wait on different things, each with a line.
    const lines = line === lineOf('wait') ? entry.querySelectorAll(LINES.wait) : [line];
    for (const each of [title, ...lines]) each.classList.add('current');

    // The header covers the top of the window, and is higher where it wraps.
    document.documentElement.style.scrollPaddingTop = `${this.element.parentElement!.offsetHeight + 16}px`;
    title.focus({ preventScroll: true });
    title.scrollIntoView();
    // Where an entry is higher than the window, the line matters more than the title.
    for (const each of [lineOf('wait'), line]) each?.scrollIntoView({ block: 'nearest' });
  }

  clear(): void {
    this.#stops = [];
    this.#index = 0;
    this.element.hidden = true;
    unmark('marked');
    unmark('current');
  }
}

function unmark(className: string): void {
  for (const marked of document.querySelectorAll(`.${className}`)) marked.classList.remove(className);
}
