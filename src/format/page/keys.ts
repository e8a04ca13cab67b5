import type { Page } from './page.js';

export function listenToKeys(page: Page): void {
  document.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (obey(event, page)) event.preventDefault();
  });
}

/** Returns whether the key has a meaning here. */
function obey({ key, target }: KeyboardEvent, page: Page): boolean {
  const { searchBox, stepper } = page.header;
  if (key === 'Escape') page.clear();
  else if (target === searchBox) {
    if (key !== 'Enter' && key !== 'ArrowDown') return false;
    page.goToResults();
  } else if (key === '/') searchBox.focus();
  else if (key === 'n' || key === 'p') stepper.step(key === 'n' ? 1 : -1);
  else if (key.startsWith('Arrow') && target instanceof HTMLElement && target.matches('summary'))
    moveInTree(target, key);
  else return false;
  return true;
}

/** The arrow keys work as in a file tree. */
function moveInTree(summary: HTMLElement, key: string): void {
  const details = summary.parentElement as HTMLDetailsElement;
  if (key === 'ArrowRight') details.open = true;
  else if (key === 'ArrowLeft' && details.open) details.open = false;
  else if (key === 'ArrowLeft') details.parentElement!.closest('details')?.querySelector('summary')?.focus();
  else {
    const shown = [...document.querySelectorAll<HTMLElement>('summary:not(details:not([open]) details summary)')];
    shown[shown.indexOf(summary) + (key === 'ArrowDown' ? 1 : -1)]?.focus();
  }
}
