import { formatWhen } from '../../format/quantities.js';
import { timeLimitOf } from '../../glue/runtime/time-limit.js';
import { firesOnce, msLeft } from '../../glue/runtime/timer.js';
import type { Wait } from '../../glue/types.js';
import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isAwaitOrYield, nodesIn } from '../../source/nodes.js';
import { syntaxAt } from '../../source/syntax.js';
import { withinFunction } from '../contexts/nodes.js';
import type { Draft, DraftLeaf } from './draft.js';
import type { ResourceViews } from './resource-views.js';

/** The leaf, with what a timer has to do with its end. */
export function withTimer(leaf: DraftLeaf, wait: Wait, views: ResourceViews): DraftLeaf {
  if (leaf.kind === 'timer') {
    const [timer] = views.of(leaf.resources);
    return timer && firesOnce(timer) ? { ...leaf, firesInMs: msLeft(timer, wait) } : leaf;
  }
  const timer = leaf.proof ? undefined : timeLimitOf(wait);
  const timeLimitMs = timer && msLeft(timer, wait);
  if (!timer || timeLimitMs === undefined) return leaf;
  return {
    ...leaf,
    timeLimitMs,
    description: `${leaf.description}; time limit ${formatWhen(timeLimitMs)}`,
    summary: leaf.summary ?? leaf.description,
    // Of a plain promise nothing else is known, so the timer stays a handle with a line of its own.
    resources:
      timer.referenced && !leaf.isPlain ? [...new Set([...leaf.resources, ...views.behind([timer])])] : leaf.resources,
  };
}

/** Gives a `Promise.race` the time limit that one of its members is. */
export function limitRace(draft: Draft): void {
  const { leaf } = draft;
  if (leaf?.kind !== 'race') return;
  const limits = leaf.needs.flatMap(({ leaf, frames }) =>
    leaf?.firesInMs !== undefined && frames.every(endsAfterIt) ? leaf.firesInMs : [],
  );
  if (limits.length > 0 && limits.length < leaf.needs.length)
    draft.leaf = { ...leaf, timeLimitMs: limits.reduce((a, b) => Math.min(a, b)) };
}

/** A call that sleeps and then goes on to wait for more is work, and no time limit. */
const endsAfterIt = memo((frame: FrameData): boolean => {
  if (frame.hidden || frame.kind === 'then' || frame.kind === 'return') return true;
  const syntax = syntaxAt(frame);
  if (!syntax) return false;
  const { path } = withinFunction(syntax);
  return (
    !path.some(({ type }) => /^(For|While|DoWhile)/.test(type)) &&
    [...nodesIn(path[0]!)].filter(isAwaitOrYield).length === 1
  );
});
