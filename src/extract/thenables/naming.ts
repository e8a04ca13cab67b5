import type { FrameData, ThenableData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import type { Site } from '../../model/site.js';
import type { Thenable } from '../../model/thenable.js';
import type { EndNode, StepNode, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { knowsOfThen, writtenValueAt } from './written.js';

const MAX_RELAYS = 8;
const starts = memo((site: Site): Site => ({ ...site, line: site.functionLine, column: site.functionColumn }));
const writtenAt = memo((frame: FrameData) => writtenValueAt(frame));

/** The promise by which a call follows a thenable: its own if it has returned one, or else the one that it awaits. */
export function followerOf(step: StepNode): WaitNode | undefined {
  if (step.thenable) return step;
  let node = step.target;
  for (let count = 0; node && count < MAX_RELAYS; count++) {
    if (node.type === 'step' && node.frame) return undefined;
    if (node.thenable) return node;
    node = node.type === 'step' ? node.target : null;
  }
  return undefined;
}

/** Names the thenable that a call waits for, from what ran, then from the source, and last from the heap's guess. */
export function thenableAt(step: StepNode, extraction: Extraction): ThenableData | undefined {
  const { frame, target } = step;
  if (!frame || frame.kind === 'yield' || frame.kind === 'call' || !target) return undefined;
  const seen = followerOf(step)?.thenable;
  // The tracker marks each promise that follows a thenable. A heap's graph has no origins, and may have missed one.
  const mayBeOne = seen ?? (step.origin.length === 0 && (target.type !== 'step' || !target.frame) && !target.origin[0]);
  if (!mayBeOne) return undefined;
  const place = extraction.frame(frame.kind, frame.site);
  const isReadable = frame.kind !== 'then' && !frame.approximate && !place.hidden;
  const written = isReadable && (!seen?.site || seen.isLikely) ? writtenAt(place) : undefined;
  const { thenable, className } = written ?? {};
  if (thenable) return dataOf(thenable.className, { ...thenable, file: place.file });
  if (seen && !seen.site && className) return { className, file: null, line: null };
  return seen && named(seen, extraction);
}

/** The same for the end of a chain. */
export function thenableAtEnd(
  steps: readonly StepNode[],
  end: EndNode,
  extraction: Extraction,
): ThenableData | undefined {
  if (end.meaning && !end.thenable) return undefined;
  const last = steps.findLast(({ frame }) => frame);
  // Past a relay, the end is no longer the thenable's own promise, but one that its `then` waits for.
  return last?.target === end ? thenableAt(last, extraction) : end.thenable && named(end.thenable, extraction);
}

function named({ className, site, isLikely }: Thenable, extraction: Extraction): ThenableData | undefined {
  if (!site) return undefined;
  const position = extraction.frame('call', starts(site));
  return { ...dataOf(className, position), ...(isLikely && { likely: true }) };
}

function dataOf(name: string | undefined, position: Pick<FrameData, 'file' | 'line' | 'column'>): ThenableData {
  const { file, line } = position;
  const className = name && name !== 'Object' ? name : null;
  return { className, file, line, ...(className === 'Proxy' && !knowsOfThen(position) && { accidental: true }) };
}
