// The thread that watches another's heartbeat.
import { workerData } from 'node:worker_threads';
import { formatDuration } from '../format/quantities.js';
import { complain } from '../host/complain.js';
import { LATE, pause, within } from '../host/delays.js';
import { callShared } from '../threads/expressions.js';
import { withSessions, type ThreadSessions } from '../threads/sessions.js';

/** What the watching thread is told. */
export interface Assignment {
  readonly id: number;
  readonly threadId: number;
  readonly limitMs: number;
  readonly periodMs: number;
  /** Its one element goes up at each beat of the watched thread's timer. */
  readonly beats: Int32Array;
}

const { id, threadId, limitMs, periodMs, beats } = workerData as Assignment;
const SILENCE_MS = 2000;

async function keepWatch(): Promise<never> {
  for (;;) {
    const beat = Atomics.load(beats, 0);
    let isReported = false;
    // Periods are counted, and not the clock, so that a process that was stopped or asleep does not look blocked.
    for (let periods = 0; Atomics.load(beats, 0) === beat; periods++) {
      // The first period may pass before a beat is even due.
      if (!isReported && (periods - 1) * periodMs >= limitMs)
        isReported = !(await withSessions((sessions) => interrupt(sessions, beat)));
      await pause(periodMs);
    }
  }
}

/** Has the watched thread report its running stack. Returns whether to try again. */
async function interrupt(sessions: ThreadSessions, beat: number): Promise<boolean> {
  // An exit that was held up may have come between.
  if (Atomics.load(beats, 0) !== beat) return false;
  const report = callShared('blocks', 'reportBlock', id, beat);
  if (threadId !== 0) {
    const worker = (await sessions.findWorkers()).find((candidate) => candidate.threadId === threadId);
    return (await worker?.unlessEnded(worker.channel.evaluate(report))) === true;
  }
  if ((await within(SILENCE_MS, sessions.main.evaluate('0'))) === LATE) {
    const time = formatDuration(SILENCE_MS);
    complain(
      `process ${process.pid} is blocked, and has been held in native code for ${time}, as in execSync or an add-on`,
    );
  }
  return (await sessions.main.evaluate(report)) === true;
}

// An answer from the inspector does not keep a thread alive.
setInterval(() => {}, 2 ** 30);
void keepWatch();
