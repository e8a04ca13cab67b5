import { sitesOf, type Capture } from '../../engine/call-sites.js';
import { plainClassName, type Thenable } from '../../model/thenable.js';
import { pushTo } from '../../model/lists.js';
import { factsOf } from '../facts.js';
import { isFollowing, objectOf, type Trace } from '../trace.js';

/** One call of `annotate()` on an object that is no native promise. */
export interface Annotated {
  readonly object: object;
  readonly capture: Capture;
  readonly run: number;
  /** The id of the last trace before it. */
  readonly afterId: number;
}

/** By the promise, so that the thenable lives no longer than the wait for it. */
const annotatedFor = new WeakMap<object, Pick<Thenable, 'object' | 'annotated'>>();

/**
 * Names the thenable that each pending promise follows. No hook is given that object. But its `then` runs as a job of
 * the promise, so it is the outermost call of whatever that job starts.
 */
export function linkThenables(journal: readonly Trace[], annotated: readonly Annotated[]): void {
  const byRun = new Map<number, Annotated[]>();
  for (const each of annotated) pushTo(byRun, each.run, each);
  for (const trace of journal) {
    const { trigger } = trace;
    if (byRun.size > 0 && followsOne(trace)) passAnnotation(trace, byRun);
    if (!trace.isCaptured || trigger?.lastJobRun !== trace.run || !followsOne(trigger)) continue;
    const known = factsOf(trigger);
    if (known.thenable?.run === trace.run) continue;
    const { sites, isWhole, receiverName } = factsOf(trace);
    const site = sites.at(-1);
    if (!isWhole || !site?.script) continue;
    // A proxy may hand out another as the function, and then the job begins in that one's trap.
    const className = site.functionName === 'apply' ? 'Proxy' : receiverName && plainClassName(receiverName);
    known.thenable = { run: trace.run, className, site };
  }
}

/** What is known of the thenable whose `then` was last called for the promise. */
export function thenableOf(trace: Trace): Thenable {
  const { thenable } = factsOf(trace);
  const { className, site } = thenable?.run === trace.lastJobRun ? thenable : {};
  const promise = objectOf(trace);
  return { className, site, ...(promise && annotatedFor.get(promise)) };
}

function followsOne(trace: Trace): boolean {
  if (trace.isSettled || trace.jobs === 0) return false;
  factsOf(trace);
  return isFollowing(trace);
}

function passAnnotation(trace: Trace, byRun: ReadonlyMap<number, readonly Annotated[]>): void {
  const promise = objectOf(trace);
  if (!promise) return;
  const inThen = byRun.get(trace.lastJobRun);
  if (inThen?.length === 1) return void annotatedFor.set(promise, { object: inThen[0]!.object });
  const inRun = byRun.get(trace.run) ?? [];
  // The promise of an `await` is made after its operand, and that of an async function before what it returns.
  const nearest = trace.parent
    ? inRun.findLast(({ afterId }) => afterId < trace.id)
    : inRun.find(({ afterId }) => afterId >= trace.id);
  if (nearest) annotatedFor.set(promise, { annotated: { object: nearest.object, origin: sitesOf(nearest.capture) } });
}
