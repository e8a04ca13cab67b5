import { inSameFunction, type Site } from '../../model/site.js';
import type { Extraction } from '../extraction.js';
import { Draft } from './draft.js';
import type { Drafts } from './drafts.js';

const BLANK = { origin: [], waitingMs: null, task: null, startedBy: null };

/** Puts the calls that hold the event loop at the end of the running task, or in a stack of their own. */
export function block(
  running: Draft | undefined,
  sites: readonly Site[],
  drafts: Drafts,
  extraction: Extraction,
): Draft {
  const suspending = running ? undefined : drafts.list.findLast((draft) => isSuspending(draft, sites));
  const draft = running ?? suspending ?? new Draft({ ...BLANK, id: drafts.edges.newId() }, extraction);
  if (sites.length === 0) return draft;
  const callers = (suspending ? draft.frames.slice(0, -1) : draft.frames).filter(
    ({ kind }) => kind === 'await' || kind === 'return' || kind === 'yield',
  );
  draft.frames = [...callers, ...extraction.prune(extraction.origin(sites))];
  draft.leaf = null;
  draft.takeError();
  return draft;
}

/**
 * An interrupt can land inside an `await`, when only some of its promises have been made. The call is then still on the
 * stack, but seems to wait on nothing, or on itself.
 */
function isSuspending({ chain }: Draft, sites: readonly Site[]): boolean {
  const step = chain?.steps.findLast(({ frame }) => frame);
  if (step?.frame?.kind !== 'await' || (step.target !== null && step.target !== step)) return false;
  return sites.some((site) => inSameFunction(site, step.frame!.site));
}
