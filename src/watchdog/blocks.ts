import { threadId } from 'node:worker_threads';
import { takeDump } from '../api/snapshot.js';
import { narrowTo } from '../diagnose/narrow.js';
import { hasProgramLine, interruptedSites, isLoadingModule } from '../engine/interrupts.js';
import { shared } from '../engine/shared.js';
import { complain } from '../host/complain.js';
import { startOwnThread } from '../host/own-thread.js';
import type { Dump } from '../model/dump.js';
import { isInOwnWork, ownWork } from '../track/own-work.js';
import monitorSource from './monitor-source.js';
import type { Assignment } from './monitor-thread.js';
import { repeat } from './repeat.js';

const BEATS_PER_LIMIT = 4;
const MIN_PERIOD_MS = 5;

interface Watch {
  readonly beats: Int32Array;
  report(dump: Dump): void;
}

const blocks = shared('blocks', () => ({ watches: new Map<number, Watch>(), lastId: 0, reportBlock }));
const { watches } = blocks;

/** Reports each time that this thread's event loop does not turn for `limitMs`. Returns the way to stop. */
export function watchForBlocks(limitMs: number, report: (dump: Dump) => void): () => void {
  const id = ++blocks.lastId;
  const beats = new Int32Array(new SharedArrayBuffer(4));
  const periodMs = Math.max(MIN_PERIOD_MS, Math.floor(limitMs / BEATS_PER_LIMIT));
  const fail = (error: unknown): void =>
    complain(`the watchdog can't see a blocked event loop: ${(error as Error).message}`);
  try {
    const assignment: Assignment = { id, threadId, limitMs, periodMs, beats };
    const thread = ownWork(() => startOwnThread(monitorSource, assignment).on('error', fail));
    const stopBeats = repeat(periodMs, () => Atomics.add(beats, 0, 1));
    watches.set(id, { beats, report });
    return () => {
      if (!watches.delete(id)) return;
      stopBeats();
      ownWork(() => void thread.terminate());
    };
  } catch (error) {
    fail(error);
    return () => {};
  }
}

/** The watching thread calls this through the inspector, on top of the code that blocks. Returns whether to try again. */
function reportBlock(id: number, beat: number): boolean {
  const watch = watches.get(id);
  if (!watch || Atomics.load(watch.beats, 0) !== beat) return false;
  const blockedAt = interruptedSites(reportBlock);
  if (isInOwnWork()) {
    // The time that a report of ours takes is not the program's fault, so the count starts again.
    Atomics.add(watch.beats, 0, 1);
    return false;
  }
  if (!hasProgramLine(blockedAt) || isLoadingModule()) return true;
  ownWork(() => {
    const dump = takeDump({ reason: 'watchdog', blockedAt });
    watch.report(
      narrowTo(
        dump,
        dump.findings.filter(({ kind }) => kind === 'blocked'),
      ),
    );
  });
  return false;
}
