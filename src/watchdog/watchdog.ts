import type { Dump } from '../model/dump.js';
import { watchForBlocks } from './blocks.js';
import { watchForLongWaits } from './waits.js';

interface Limits {
  readonly stuckAfterMs: number | undefined;
  readonly blockedAfterMs: number | undefined;
}

/** Watches this thread for each limit that is given. Returns the way to stop. */
export function startWatchdog({ stuckAfterMs, blockedAfterMs }: Limits, report: (dump: Dump) => void): () => void {
  const stopWaits = stuckAfterMs === undefined ? undefined : watchForLongWaits(stuckAfterMs, report);
  const stopBlocks = blockedAfterMs === undefined ? undefined : watchForBlocks(blockedAfterMs, report);
  return () => {
    stopWaits?.();
    stopBlocks?.();
  };
}
