import { formatNumber } from '../quantities.js';
import type { Severity } from '../views.js';

type Content = Node | string | null | false;

const MARKS = { error: '✖', warning: '▲', info: '●' };
const KEPT_AT_EACH_END = 200;

/** Makes an element. A string is only ever added as a text node, which is what keeps a dump's words from being markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...contents: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...contents.filter((content) => content !== null && content !== false));
  return made;
}

export function button(className: string, onClick: () => void, ...contents: Content[]): HTMLButtonElement {
  const made = element('button', className, ...contents);
  made.addEventListener('click', onClick);
  return made;
}

/** A finding's kind, after the mark that the text forms give it. */
export function badge(severity: Severity, label: string): HTMLElement {
  return element('span', `badge ${severity}`, `${MARKS[severity]} ${label}`);
}

/** A label that shows and hides what is below it, which is drawn when it is first shown. */
export function disclosure(className: string, label: string, draw: () => HTMLElement): HTMLElement {
  let below: HTMLElement | undefined;
  const toggle = (): void => {
    if (below) below.hidden = !below.hidden;
    else below = whole.appendChild(draw());
    opener.ariaExpanded = String(!below.hidden);
  };
  const opener = Object.assign(button('', toggle, label), { ariaExpanded: 'false' });
  const whole = element('div', `disclosure ${className}`, opener);
  return whole;
}

/** A text that may be very long. Its middle is then left out until the reader asks for it. */
export function clipped(text: string): HTMLElement {
  const characters = Array.from(text);
  if (characters.length <= 3 * KEPT_AT_EACH_END) return element('span', '', text);
  const middle = `… ${formatNumber(characters.length - 2 * KEPT_AT_EACH_END)} more characters …`;
  const whole = element(
    'span',
    '',
    `${characters.slice(0, KEPT_AT_EACH_END).join('')} `,
    button('link', () => whole.replaceChildren(text), middle),
    ` ${characters.slice(-KEPT_AT_EACH_END).join('')}`,
  );
  return whole;
}

/** A list that draws its items a batch at a time, so that its length does not slow the page down. */
export class LongList<Item> {
  readonly element = element('div', 'list');
  /** The elements of the items that are drawn so far. */
  readonly #drawn: HTMLElement[] = [];
  readonly #more = button('more', () => this.#showMore());
  readonly #items: readonly Item[];
  readonly #draw: (item: Item) => HTMLElement;
  readonly #batch: number;

  constructor(items: readonly Item[], batch: number, draw: (item: Item) => HTMLElement) {
    this.#items = items;
    this.#draw = draw;
    this.#batch = batch;
    this.#drawUpTo(batch);
  }

  /** Draws the item if it is not drawn yet. */
  reach(item: Item): void {
    this.#drawUpTo(this.#items.indexOf(item) + 1);
  }

  /** Draws up to so many items more. */
  extend(count: number): void {
    this.#drawUpTo(this.#drawn.length + count);
  }

  #showMore(): void {
    const next = this.#drawn.length;
    this.extend(Math.max(this.#batch, 100));
    this.#drawn[next]?.querySelector<HTMLElement>('summary, button')?.focus();
  }

  #drawUpTo(end: number): void {
    for (const item of this.#items.slice(this.#drawn.length, end)) {
      this.#drawn.push(this.element.appendChild(this.#draw(item)));
    }
    const rest = this.#items.length - this.#drawn.length;
    this.#more.textContent = `Show more (${formatNumber(rest)} left)`;
    if (rest > 0) this.element.append(this.#more);
    else this.#more.remove();
  }
}
