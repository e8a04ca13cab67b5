import { button, element } from './elements.js';
import type { PageState } from './page-state.js';
import { Stepper } from './stepper.js';

/** The bar that stays at the top of the window. */
export class Header {
  readonly searchBox = Object.assign(element('input', 'search'), {
    type: 'search',
    placeholder: 'Search names, files, source and labels  ( / )',
    ariaLabel: 'Search tasks',
  });
  readonly myCodeOnly = Object.assign(element('input', ''), { type: 'checkbox', role: 'switch' });
  readonly #tally = Object.assign(element('span', 'faint tally'), { role: 'status' });
  readonly stepper = new Stepper();
  readonly element = element(
    'header',
    '',
    element('strong', '', 'taskscope'),
    this.searchBox,
    this.#tally,
    this.stepper.element,
    element('label', '', this.myCodeOnly, 'My code only'),
    button('link', switchTheme, 'Light / dark'),
  );

  show({ query, showsAll }: PageState, tally: string): void {
    // Setting it would move the cursor.
    if (this.searchBox.value !== query) this.searchBox.value = query;
    this.myCodeOnly.checked = !showsAll;
    this.#tally.textContent = tally;
    this.stepper.clear();
  }
}

function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}
