import type { StackData } from '../../model/dump.js';
import { escapeText } from '../escape.js';
import { formatDuration, formatNumber } from '../quantities.js';
import { disclosure, element, LongList } from './elements.js';

/** The title of an entry may cut a name or a label that is longer. */
const SURELY_WHOLE = 100;
const MEMBERS_AT_ONCE = 100;

/** A link that lists an entry's tasks one by one, with nothing cut. Null where the entry says as much itself. */
export function membersOf(stacks: readonly StackData[]): HTMLElement | null {
  const first = stacks[0]!;
  // Equal parts of a dump are one object here.
  const differ = stacks.some(({ name, labels }) => name !== first.name || labels !== first.labels);
  const isLong = [first.name ?? '', ...labelsOf(first)].some(({ length }) => length > SURELY_WHOLE);
  if (!differ && !isLong) return null;
  const label = differ ? `List all ${formatNumber(stacks.length)}` : 'Show the whole name and labels';
  return disclosure('members', label, () => new LongList(stacks, MEMBERS_AT_ONCE, memberOf).element);
}

function memberOf(stack: StackData): HTMLElement {
  const { name, waitingMs, leaf } = stack;
  const facts = [...labelsOf(stack), ...(waitingMs === null ? [] : [`waiting ${formatDuration(waitingMs)}`])];
  return element(
    'div',
    'member',
    element('span', '', name === null ? 'task' : `task "${escapeText(name)}"`),
    element('span', 'faint facts', escapeText(facts.join(' · '))),
    leaf && element('span', 'leaf facts', escapeText(leaf.description)),
  );
}

function labelsOf({ labels }: StackData): string[] {
  return Object.entries(labels).map(([key, value]) => `${key}=${value}`);
}
