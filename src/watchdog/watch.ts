import { types } from 'node:util';
import { track } from '../api/track.js';
import { Snapshot } from '../extract/snapshot.js';
import { complain } from '../host/complain.js';
import { LONGEST_MS } from '../host/duration.js';
import type { Dump } from '../model/dump.js';
import { printDump } from '../output/print.js';
import { activeTracker } from '../track/active.js';
import { startWatchdog } from './watchdog.js';

/** Give one limit to watch for that alone. With neither, they are 30 s and 1 s. */
export interface WatchOptions {
  /** Report a task that has not moved for this long, once for each wait. */
  readonly stuckAfterMs?: number;
  /** Report synchronous code that has held the event loop for this long, once for each time. */
  readonly blockedAfterMs?: number;
  /**
   * Gets the findings and the tasks that they name. Default: print them on stderr.
   * For a blocked loop it is called on top of the code that blocks, as a signal handler is, so only its
   * synchronous work happens at once.
   */
  readonly onReport?: (report: Snapshot) => unknown;
}

/** A running watchdog. */
export interface Watchdog extends Disposable {
  /** Ends the watch, and its use of the tracker. */
  stop(): void;
}

const DEFAULT_LIMITS = { stuckAfterMs: 30_000, blockedAfterMs: 1000 };
/** Keeps a tracker that is already running, and asks no more of it than it does. */
const LEAST_TRACKING = { mode: 'sampled', budget: 0.001, originDepth: 0 } as const;

/**
 * Watches this thread for long waits and for a blocked event loop. It never keeps the process alive.
 * To see long waits it starts the tracker, unless one is running.
 *
 * @example
 * watch({ stuckAfterMs: 30_000, blockedAfterMs: 500, onReport: (report) => log.warn(report.format()) });
 */
export function watch({ stuckAfterMs, blockedAfterMs, onReport }: WatchOptions = {}): Watchdog {
  checkLimit('stuckAfterMs', stuckAfterMs);
  checkLimit('blockedAfterMs', blockedAfterMs);
  if (onReport !== undefined && typeof onReport !== 'function') {
    throw new TypeError(`onReport must be a function, but got ${typeof onReport}`);
  }
  const limits = (stuckAfterMs ?? blockedAfterMs) ? { stuckAfterMs, blockedAfterMs } : DEFAULT_LIMITS;
  const tracker = limits.stuckAfterMs ? track(activeTracker() ? LEAST_TRACKING : {}) : undefined;
  const stopWatchdog = startWatchdog(limits, (dump) => (onReport ? hand(dump, onReport) : printDump(dump)));
  const stop = (): void => {
    stopWatchdog();
    tracker?.stop();
  };
  return { stop, [Symbol.dispose]: stop };
}

function hand(dump: Dump, onReport: NonNullable<WatchOptions['onReport']>): void {
  const fail = (error: unknown): void => complain(`onReport failed: ${String(error)}`);
  try {
    const result = onReport(Snapshot.of(dump));
    if (types.isPromise(result)) result.catch(fail);
  } catch (error) {
    fail(error);
  }
}

function checkLimit(name: string, ms: unknown): void {
  if (ms === undefined || (typeof ms === 'number' && ms >= 1 && ms <= LONGEST_MS)) return;
  const got = typeof ms === 'number' ? ms : `a ${typeof ms}`;
  throw new RangeError(`${name} must be a number of milliseconds from 1 to ${LONGEST_MS}, but got ${got}`);
}
