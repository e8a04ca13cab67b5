import { performance } from 'node:perf_hooks';
import { joinPeriods, type Period } from '../period.js';
import type { Profile } from '../profile.js';
import type { Recorder } from '../recorder.js';

/** The table is drawn this often, from the looks of this many refreshes. */
const [REFRESH_MS, WINDOW] = [1000, 10];
/** The first few refreshes each try a whole read, while that is quick and a busy line has had no call in one. */
const [EARLY_SURVEYS, QUICK_MS] = [4, 2000];

/** The profile of the last ten seconds, once a second, until the signal aborts or the processes end. */
export async function* refreshesOf(recorder: Recorder, signal: AbortSignal): AsyncGenerator<Profile> {
  const isOver = (): boolean => signal.aborted || recorder.hasEnded;
  const window: Period[] = [];
  const { survey } = recorder;
  while (!signal.aborted) {
    const looks: Period[] = [];
    for (const end = performance.now() + REFRESH_MS; performance.now() < end && !isOver();) {
      const look = await recorder.look(signal);
      if (look) looks.push(look);
    }
    if (looks.length > 0 && window.push(looks.reduce(joinPeriods)) > WINDOW) window.shift();
    if (signal.aborted) return;
    if (window.length === 0) throw recorder.noLook(signal);
    const profile = recorder.profileOf(window, performance.now());
    const isLast = recorder.hasEnded;
    yield profile;
    if (isLast) return;
    const isEarly = survey.reads < EARLY_SURVEYS && survey.readMs < QUICK_MS && survey.hasMissed(profile.lines);
    if (!isOver() && (survey.reads === 0 || isEarly || survey.isDue)) void survey.read(recorder.pids);
  }
}
