// The thread that watches another's heartbeat.
import { workerData } from 'node:worker_threads';
import { formatDuration } from '../../format/quantities.js';
import { complain } from '../complain.js';
import { callShared } from '../threads/expressions.js';
import { ThreadSessions } from '../threads/sessions.js';
import { LATE, pause, within } from '../waiting.js';
import type { Assignment } from './blocks.js';

const { id, threadId, limitMs, periodMs, beats } = workerData as Assignment;
const SILENCE_MS = 2000;

async function keepWatch(): Promise<never> {
  for (;;) {
    const beat = Atomics.load(beats, 0);
    let isReported = false;
    // Periods are counted, and not the clock, so that a process that was stopped or asleep does not look blocked.
    for (let periods = 0; Atomics.load(beats, 0) === beat; periods++) {
      // The first period may pass before a beat is even due.
      if (!isReported && (periods - 1) * periodMs >= limitMs) isReported = !(await interrupt(beat));
      await pause(periodMs);
    }
  }
}

/** Has the watched thread report its running stack. Returns whether to try again. */
async function interrupt(beat: number): Promise<boolean> {
  const sessions = new ThreadSessions();
  try {
    const found = sessions.findWorkers();
    if ((await within(SILENCE_MS, found)) === LATE && threadId === 0) {
      const time = formatDuration(limitMs + SILENCE_MS);
      complain(`process ${process.pid} has been held in native code for ${time}, as in execSync or an add-on`);
    }
    await found;
    const thread = [sessions.main, ...sessions.workers].find((candidate) => candidate.threadId === threadId);
    return (await thread?.evaluate(callShared('blocks', 'reportBlock', id, beat))) === true;
  } finally {
    await sessions.close();
  }
}

// An answer from the inspector does not keep a thread alive.
setInterval(() => {}, 2 ** 30);
void keepWatch();
