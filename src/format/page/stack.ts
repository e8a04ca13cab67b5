import type { ContextView, FrameView, GapView, GroupView } from '../views.js';
import { disclosure, element, LongList } from './elements.js';

const ITEMS_AT_ONCE = 100;

/** The frames of an entry or a context, and what they wait on. */
export function drawStack({ frames, leaves, errors }: GroupView | ContextView): HTMLElement {
  // A jump may be to the innermost call of the reader's own, so that one starts a list, and is always drawn.
  const own = Math.max(
    0,
    frames.findLastIndex((frame) => 'user' in frame && frame.user),
  );
  return element(
    'div',
    'stack',
    ...[frames.slice(0, own), frames.slice(own)].map((part) => new LongList(part, ITEMS_AT_ONCE, frameOf).element),
    ...leaves.map((text) => element('div', 'leaf end', text)),
    ...errors.map((text) => element('div', 'fault', text)),
  );
}

function frameOf(frame: FrameView): HTMLElement {
  if ('gap' in frame) return gapOf(frame);
  const { name, place, user, remarks, contexts, source, locals } = frame;
  return element(
    'div',
    `frame ${user ? 'user' : 'library'}`,
    element('div', '', element('span', 'name', name), ' ', element('span', 'place', place), remarksOf(remarks)),
    element(
      'div',
      '',
      new LongList(contexts, ITEMS_AT_ONCE, contextOf).element,
      source !== null && element('code', '', source),
      locals.length > 0 && element('code', 'faint', locals.join('\n')),
    ),
  );
}

/** A run of folded calls opens in place. */
function gapOf({ gap, folded }: GapView): HTMLElement {
  if (!folded) return element('div', 'faint gap', `… ${gap}`);
  return disclosure('faint gap', `… ${gap}`, () => new LongList(folded, ITEMS_AT_ONCE, frameOf).element);
}

function contextOf(context: ContextView): HTMLElement {
  return element(
    'div',
    'context',
    element('code', '', context.text, remarksOf(context.remarks)),
    drawStack(context),
    new LongList(context.children, ITEMS_AT_ONCE, contextOf).element,
  );
}

function remarksOf(remarks: readonly string[]): HTMLElement | false {
  return remarks.length > 0 && element('span', 'faint', ` (${remarks.join(', ')})`);
}
