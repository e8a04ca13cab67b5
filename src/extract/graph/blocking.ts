import { inSameFunction, type Site } from '../../model/site.js';
import type { Extraction } from '../extraction.js';
import { Draft } from './draft.js';
import type { Drafts } from './drafts.js';

const BLANK = { origin: [], waitingMs: null, task: null, startedBy: null };

/** A task, and how many of its frames lie outside the calls that are on the stack. */
interface Running {
  readonly draft: Draft;
  readonly depth: number;
}

/** Puts the calls that hold the event loop at the end of the running task, or in a stack of their own. */
export function block(
  running: Draft | undefined,
  sites: readonly Site[],
  drafts: Drafts,
  extraction: Extraction,
): Draft {
  const outermost = suspendingIn(running ? [running, ...drafts.list] : drafts.list, sites);
  const found = outermost?.draft === running ? undefined : outermost;
  const draft = found?.draft ?? running ?? new Draft({ ...BLANK, id: drafts.edges.newId() }, extraction);
  if (sites.length === 0) return draft;
  const callers = draft.frames
    .slice(0, found?.depth)
    .filter(({ kind }) => kind === 'await' || kind === 'return' || kind === 'yield');
  draft.frames = [...callers, ...extraction.prune(extraction.origin(sites))];
  draft.leaf = null;
  draft.takeError();
  return draft;
}

/**
 * An interrupt can land inside an `await`, when only some of its promises have been made. The call is then still on the
 * stack, but seems to be suspended, in a task that waits on nothing or on itself.
 */
function suspendingIn(drafts: readonly Draft[], sites: readonly Site[]): Running | undefined {
  const ready = drafts.filter(({ chain }) => chain && !chain.end && (!chain.next || chain.next === chain.steps.at(-1)));
  for (const site of sites.toReversed()) {
    for (const draft of ready) {
      const frames = draft.chain!.steps.flatMap(({ frame }) => frame ?? []);
      const depth = frames.findLastIndex((frame) => frame.kind !== 'then' && inSameFunction(site, frame.site));
      if (depth >= 0) return { draft, depth };
    }
  }
  return undefined;
}

/**
 * Optimised code makes the promise of `Promise.resolve()` with no frame of that name. Interrupted before it settles,
 * it looks like a second call of the running function, which has returned nothing yet.
 */
export function isHalfMade({ chain }: Draft, [innermost]: readonly Site[]): boolean {
  if (!innermost || !chain || chain.end || chain.next || chain.steps.length !== 1) return false;
  const { frame } = chain.steps[0]!;
  return frame?.kind === 'return' && frame.approximate === true && inSameFunction(innermost, frame.site);
}
