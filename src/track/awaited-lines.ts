import { now } from '../host/timers.js';
import { isRuntimeSite, type Site } from '../model/site.js';
import { factsOf } from './facts.js';
import { isWrapper } from './link/awaits.js';
import { isWaiting, type Trace } from './trace.js';

/** An `await` of the program's, and the calls that are suspended at it. */
export interface AwaitedLine {
  readonly site: Site;
  readonly count: number;
  /** The id and the age of the wait that began first. */
  readonly id: number;
  readonly waitingMs: number;
}

/** Takes memory in proportion to the lines, and not to the calls. */
export function awaitedLines(traces: Iterable<Trace>): AwaitedLine[] {
  const lines = new Map<Site, { count: number; readonly first: Trace }>();
  for (const trace of traces) {
    if (trace.type !== undefined || !isWaiting(trace)) continue;
    const {
      role,
      sites: [site],
    } = factsOf(trace);
    if (role !== 'await' || isWrapper(trace) || !site || isRuntimeSite(site)) continue;
    const line = lines.get(site);
    if (line) line.count++;
    else lines.set(site, { count: 1, first: trace });
  }
  return [...lines].map(([site, { count, first }]) => ({ site, count, id: first.id, waitingMs: now() - first.madeAt }));
}
