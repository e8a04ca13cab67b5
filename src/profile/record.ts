import { performance } from 'node:perf_hooks';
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

/** After Ctrl-C, a larger heap is not worth the wait for a whole read. */
const MAX_QUICK_BYTES = 2 ** 27;
/** A whole read is one moment, at which a line may have no call. So a few more are made, if they are quick. */
const [MAX_SURVEYS, MAX_SURVEYING_MS] = [6, 3000];
/** A line with fewer calls than this is unlikely to have one at the next moment either. */
const MIN_MEAN = 0.2;

/** Records until the time is over, the signal aborts or the processes end. */
export async function record(recorder: Recorder, { durationMs, signal, report }: RecordOptions): Promise<Profile> {
  const timeline = new Timeline();
  const deadline = performance.now() + durationMs;
  let looks = 0;
  do {
    const look = await recorder.look(signal);
    if (look) timeline.add(look);
    looks += look?.looks ?? 0;
    const left = deadline - performance.now();
    report(`recording: ${formatCount(looks, 'look')}, ${formatDuration(left)} to go; Ctrl-C ends it`);
    if (recorder.isSurveyDue && left > durationMs / 10) await recorder.survey(signal, report);
  } while (performance.now() < deadline && !signal.aborted && !recorder.hasEnded);
  const end = performance.now();
  if (looks === 0) throw recorder.noLook(signal);

  const profile = (): Profile => recorder.profileOf(timeline.periods, end);
  if (signal.aborted) {
    if (recorder.heapBytes <= MAX_QUICK_BYTES) await recorder.survey(new AbortController().signal, report);
    return profile();
  }
  for (let surveys = 1; ; surveys++) {
    await recorder.survey(signal, report);
    const result = profile();
    const isWhole = result.lines.every(
      ({ frame, meanWaiting }) => recorder.hasSurveyed(frame) || meanWaiting < MIN_MEAN,
    );
    if (isWhole || surveys === MAX_SURVEYS || signal.aborted || performance.now() > end + MAX_SURVEYING_MS)
      return result;
  }
}
