import { isStillOpen } from './live.js';
import { resourceKindOf } from './resources.js';
import { retire, type Trace } from './trace.js';

/**
 * Returns the journal without the runs that no link can lead through, and retires their traces. Under load that is nearly
 * all of sampled mode's work, which so is never linked, and seldom outlives a collection.
 *
 * Links rest on the order within a run, and on each trace's trigger. So a run stays whole if anything in it may still
 * matter, or triggered a run that stays. `run` is under way, and `trigger` is what it runs for.
 */
export function withoutFinishedRuns(journal: readonly Trace[], run?: number, trigger?: Trace): Trace[] {
  const needed = new Set([run, trigger?.run]);
  const kept: Trace[] = [];
  for (let end = journal.length, start = end; end > 0; end = start) {
    const last = journal[end - 1]!;
    let isNeeded = needed.has(last.run);
    while (start > 0 && journal[start - 1]!.run === last.run) {
      const trace = journal[--start]!;
      isNeeded ||= mayMatter(trace);
    }
    for (let index = end - 1; index >= start; index--) {
      const trace = journal[index]!;
      if (!isNeeded) retire(trace);
      else {
        kept.push(trace);
        if (trace.trigger) needed.add(trace.trigger.run);
      }
    }
  }
  return kept.reverse();
}

/** A captured stack may tell who took a lease, and nothing tells whether a tick has run. */
function mayMatter(trace: Trace): boolean {
  return trace.isCaptured || isStillOpen(trace) || (trace.type !== undefined && resourceKindOf(trace.type) === 'relay');
}
