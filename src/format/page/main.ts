import type { PageReport } from '../views.js';
import { button, counted, element, LongList } from './elements.js';
import { ReportSection } from './report.js';

const REPORTS_AT_ONCE = 20;

const reports = JSON.parse(document.getElementById('reports')!.textContent) as PageReport[];
const sections = reports.map((report) => new ReportSection(report, () => setQuery('')));
const searchBox = Object.assign(element('input', ''), {
  type: 'search',
  placeholder: 'Search names, files, source and labels  ( / )',
  ariaLabel: 'Search tasks',
});
const tally = Object.assign(element('span', 'faint tally'), { role: 'status' });

document.title = `taskscope: ${reports.length === 1 ? reports[0]!.title : counted(reports.length, 'dump')}`;
document.body.append(
  element(
    'header',
    '',
    element('strong', '', 'taskscope'),
    searchBox,
    tally,
    button('link', switchTheme, 'Light / dark'),
  ),
  element('main', '', new LongList(sections, REPORTS_AT_ONCE, (section) => section.element).element),
);
searchBox.addEventListener('input', () => setQuery(searchBox.value));
document.addEventListener('keydown', onKey);
setQuery('');

function setQuery(text: string): void {
  if (searchBox.value !== text) searchBox.value = text;
  const query = text.trim();
  const count = sections.reduce((sum, section) => sum + section.search(query), 0);
  tally.textContent = counted(count, query ? 'result' : 'task');
}

function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

function onKey(event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { key, target } = event;
  if (key === 'Escape') setQuery('');
  else if (key === '/' && target !== searchBox) searchBox.focus();
  else if (target === searchBox && (key === 'Enter' || key === 'ArrowDown')) {
    document.querySelector<HTMLElement>(searchBox.value.trim() ? 'summary.match' : 'summary')?.focus();
  } else if (key.startsWith('Arrow') && target instanceof HTMLElement && target.matches('summary')) {
    moveInTree(target, key);
  } else return;
  event.preventDefault();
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
