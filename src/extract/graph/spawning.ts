import { pushTo } from '../../model/lists.js';
import { isUserFrame } from '../../model/user-code.js';
import type { WaitNode } from '../../model/wait-graph.js';
import type { Draft } from './draft.js';
import type { Drafts } from './drafts.js';

// Enough for any real nesting, and it keeps the search linear where thousands of tasks share their waiters.
const MAX_WAITERS_SEARCHED = 1000;

/** Ties each listed draft to the nearest listed one that started it, unless that one waits for it. */
export function linkSpawned(listed: ReadonlySet<Draft>, drafts: Drafts): void {
  const waiters = new Map<Draft, Draft[]>();
  for (const draft of listed) for (const awaited of draft.leaf?.waitsOn ?? []) pushTo(waiters, awaited, draft);
  for (const draft of listed) {
    const starter = nearestListed(draft.startedBy, listed, drafts);
    if (!starter || starter === draft || isChanceStarter(starter, draft)) continue;
    if (!mayWaitFor(starter, draft, waiters)) draft.spawnedBy = starter;
  }
}

/** A server serves the whole process. Below a combinator or a library's task, it would read as a part of that work. */
function isChanceStarter({ chain, frames }: Draft, draft: Draft): boolean {
  const isServer = !draft.chain && draft.leaf?.kind === 'server';
  return isServer && (chain?.end?.type === 'combinator' || !frames.some(isUserFrame));
}

function nearestListed(from: WaitNode | null, listed: ReadonlySet<Draft>, drafts: Drafts): Draft | undefined {
  for (let node = from; node; node = node.startedBy) {
    const draft = drafts.draftOf(node);
    if (draft && listed.has(draft)) return draft;
  }
  return undefined;
}

function mayWaitFor(starter: Draft, draft: Draft, waiters: ReadonlyMap<Draft, readonly Draft[]>): boolean {
  if (!starter.leaf?.waitsOn.length || !waiters.has(draft)) return false;
  const seen = new Set([draft]);
  for (const each of seen) {
    for (const waiter of waiters.get(each) ?? []) {
      if (waiter === starter || seen.add(waiter).size > MAX_WAITERS_SEARCHED) return true;
    }
  }
  return false;
}
