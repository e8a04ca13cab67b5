// What the tracker knows about the collections that a dump causes: whether one could prove anything, and what it would break.
import { withInspector } from '../engine/inspector.js';
import { scopesAround } from '../engine/internal-slots.js';
import { dataProperty } from '../engine/preview.js';
import { factsOf } from './facts.js';
import { isStillOpen } from './live.js';
import { objectOf, UNSEEN, type Trace } from './trace.js';

const LOSES_TIMEOUTS = Number.parseInt(process.versions.node) < 24;
// A program with more of them is busy enough to collect its own garbage all the time.
const MAX_KEPT_TIMEOUTS = 100;

/** Each signal, for as long as its timer is set. */
const keptSignals = new WeakMap<object, unknown>();

/** Whether something waits on a promise that still exists, and for which no work that could settle it is under way. */
export function mayBeLost(traces: readonly Trace[]): boolean {
  const served = new Set(traces.filter((trace) => trace.serves && isStillOpen(trace)).map(({ serves }) => serves));
  const isEnd = (trace: Trace): boolean => ['promise', 'request'].includes(factsOf(trace).role);
  const awaited = traces.flatMap((trace) => (trace.isSettled ? [] : (trace.parent ?? [])));
  return awaited.some(
    (trace) =>
      !trace.isSettled && (trace.run === UNSEEN || isEnd(trace)) && !served.has(trace) && objectOf(trace) !== undefined,
  );
}

/**
 * Node 20 and early 22 hold the signal in `AbortSignal.any([AbortSignal.timeout(…)])` only weakly, so it never fires
 * once garbage is collected. Any dump may allocate enough to start a collection, so it first ties each signal to its timer.
 */
export function keepTimeoutSignals(traces: Iterable<Trace>): void {
  if (!LOSES_TIMEOUTS) return;
  const timers = [...traces]
    .filter((trace) => trace.type === 'Timeout' && mayBeOfSignal(trace) && isStillOpen(trace))
    .slice(-MAX_KEPT_TIMEOUTS)
    .map((trace) => objectOf(trace) as NodeJS.Timeout)
    .filter((timer) => !timer.hasRef() && !keptSignals.has(timer));
  if (timers.length === 0) return;
  try {
    withInspector(() => {
      for (const timer of timers) keptSignals.set(timer, signalOf(timer));
    });
  } catch {
    // The inspector is denied, or not built in.
  }
}

function mayBeOfSignal(trace: Trace): boolean {
  return !trace.isCaptured || factsOf(trace).sites.some(({ script }) => script === 'node:internal/abort_controller');
}

function signalOf(timer: object): unknown {
  const [scope] = scopesAround(dataProperty(timer, '_onTimeout') as object);
  try {
    const held: unknown = WeakRef.prototype.deref.call(dataProperty(scope, 'weakRef'));
    return held instanceof AbortSignal ? held : undefined;
  } catch {
    // It is some other timer.
    return undefined;
  }
}
