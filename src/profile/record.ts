import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatCount, formatDuration } from '../format/quantities.js';
import type { Profile } from './profile.js';
import type { Recorder } from './recorder.js';
import { Timeline } from './timeline.js';

export interface RecordOptions {
  readonly durationMs: number;
  /** Ends the recording early. */
  readonly signal: AbortSignal;
  readonly report: (text: string) => void;
}

/** How long the result waits for a whole read: as a rule, and after Ctrl-C. */
const [MAX_WAIT_MS, QUICK_WAIT_MS] = [20_000, 2000];
/** A whole read is one moment, at which a line may have no call. So a few more are made, if they are quick. */
const [MAX_READS, MAX_REREADING_MS] = [6, 3000];

/** Records until the time is over, the signal aborts or the processes end. */
export async function record(recorder: Recorder, { durationMs, signal, report }: RecordOptions): Promise<Profile> {
  const { survey } = recorder;
  const isCut = (): boolean => signal.aborted || recorder.hasEnded;
  // The first look reads the whole heap. It is too slow to be one moment, and counts only if there is no other.
  const first = await recorder.look(signal);
  const timeline = new Timeline();
  const deadline = performance.now() + durationMs;
  for (let [tries, looks] = [0, 0]; !isCut() && (tries < 2 || performance.now() < deadline); tries++) {
    const look = await recorder.look(signal);
    if (look) timeline.add(look);
    looks += look?.looks ?? 0;
    report(`recording: ${formatCount(looks, 'look')}, ${formatDuration(deadline - performance.now())} to go`);
    if (survey.isDue && performance.now() < deadline - durationMs / 10) void survey.read(recorder.pids);
  }
  const end = performance.now();
  if (timeline.periods.length === 0 && first) timeline.add(first);
  if (timeline.periods.length === 0) throw recorder.noLook(signal);

  const profile = (): Profile => recorder.profileOf(timeline.periods, end);
  if (recorder.hasEnded) return profile();
  report('reading what the lines wait for; Ctrl-C skips that');
  const wait = signal.aborted ? { ms: QUICK_WAIT_MS } : { ms: MAX_WAIT_MS, signal };
  const limit = sleep(wait.ms, undefined, { signal: wait.signal, ref: false }).catch(() => {});
  for (let reads = 1; ; reads++) {
    await Promise.race([survey.read(recorder.pids), limit]);
    const result = profile();
    const isOver = reads === MAX_READS || signal.aborted || performance.now() > end + MAX_REREADING_MS;
    if (isOver || !survey.hasMissed(result.lines)) return withGapNote(result, recorder);
  }
}

function withGapNote(profile: Profile, { survey, pids }: Recorder): Profile {
  if (survey.latest || !survey.isReading) return profile;
  const note = `A whole read of the heap had not ended. For the findings and what lines wait for: taskscope attach ${pids[0]}`;
  return { ...profile, notes: [...profile.notes, note] };
}
