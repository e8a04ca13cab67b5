import { LATE, within } from '../host/delays.js';
import type { Target } from './os/target.js';

const TICK_MS = 100;
/** Five seconds for a process that sleeps, and thirty for one that may only be short of a processor. */
const [TICKS, TICKS_WHILE_RUNNING] = [50, 300];

/** Returns a test of whether the target should be waited for any longer, to be asked after each tick. */
export function timeoutFor(target: Pick<Target, 'isRunning'>): () => boolean {
  // Ticks are counted, and not the time: on a crowded machine we may not have been running ourselves.
  let [ticks, asleep] = [0, 0];
  return () => ++ticks < TICKS_WHILE_RUNNING && (target.isRunning() || ++asleep < TICKS);
}

/** What a thread answers, or `LATE` when it seems to be held in native code. */
export async function answerOrTimeout<Value>(
  target: Pick<Target, 'isRunning'>,
  answer: Promise<Value>,
): Promise<Value | typeof LATE> {
  const goesOn = timeoutFor(target);
  let result = await within(TICK_MS, answer);
  while (result === LATE && goesOn()) result = await within(TICK_MS, answer);
  return result;
}
