import { once } from 'node:events';
import { performance } from 'node:perf_hooks';
import { Worker } from 'node:worker_threads';
import { foldIds } from '../format/path-ids.js';
import { formatSome } from '../format/quantities.js';
import type { Finding, FrameData } from '../model/dump.js';
import type { Answer, Digest, SurveyOptions } from './digest.js';
import { lineKeyOf } from './lines.js';
import type { Line } from './profile.js';

/** A whole read takes a second core. So those are kept this far apart, and to a twentieth of the time. */
const [GAP_MS, GAP_FACTOR] = [10_000, 20];
/** A line with fewer calls than this is unlikely to have one at the next moment either. */
const MIN_MEAN = 0.2;

/** What whole reads of the heap add to the looks: what a line waits for, the requests that reach it, and the findings. */
export class Survey {
  /** Unset until a read has succeeded. */
  latest: Digest | undefined;
  /** Why the last read gave nothing. */
  failure: string | undefined;
  /** How many reads have ended, and how long the last one took. */
  reads = 0;
  readMs = 0;
  readonly #options: SurveyOptions;
  readonly #waits = new Map<string, string>();
  readonly #requests = new Map<string, readonly string[]>();
  #thread: Worker | undefined;
  #reading: Promise<void> | undefined;
  #endedAt = performance.now();

  constructor(options: SurveyOptions) {
    this.#options = options;
  }

  get findings(): readonly Finding[] {
    return this.latest?.findings ?? [];
  }

  get isReading(): boolean {
    return this.#reading !== undefined;
  }

  get isDue(): boolean {
    return performance.now() > this.#endedAt + Math.max(GAP_MS, GAP_FACTOR * this.readMs);
  }

  /** Starts a read in another thread, or joins the one that is under way. It never rejects. */
  read(pids: readonly number[]): Promise<void> {
    return (this.#reading ??= this.#read(pids).finally(() => (this.#reading = undefined)));
  }

  /** Whether a busy line has had no call at the moment of any read. */
  hasMissed(lines: readonly Line[]): boolean {
    return lines.some(({ frame, meanWaiting }) => meanWaiting >= MIN_MEAN && this.waitOf(frame) === null);
  }

  waitOf(frame: FrameData): string | null {
    return this.#waits.get(lineKeyOf(frame)) ?? null;
  }

  /** The requests that were seen to wait at any of those lines. */
  requestOf(keys: readonly string[]): string | null {
    return formatSome(foldIds(keys.flatMap((key) => this.#requests.get(key) ?? []))) || null;
  }

  close(): void {
    void this.#thread?.terminate();
    this.#thread = undefined;
  }

  /** A line at which nothing waits now keeps what an earlier read said. */
  async #read(pids: readonly number[]): Promise<void> {
    const began = performance.now();
    const answer = await this.#ask(pids).catch((error: Error) => (this.close(), error.message));
    this.#endedAt = performance.now();
    this.readMs = this.#endedAt - began;
    this.reads++;
    this.failure = typeof answer === 'string' ? answer : undefined;
    if (typeof answer === 'string') return;
    this.latest = answer;
    for (const [key, wait] of answer.waits) this.#waits.set(key, wait);
    for (const [key, names] of answer.requests)
      this.#requests.set(key, [...new Set(foldIds([...(this.#requests.get(key) ?? []), ...names]))]);
  }

  async #ask(pids: readonly number[]): Promise<Answer> {
    // This path holds in a command's bundle too.
    const entry = new URL('../profile/survey-thread.js', import.meta.url);
    this.#thread ??= new Worker(entry, { workerData: this.#options }).on('error', () => this.close());
    this.#thread.postMessage(pids);
    const [answer] = (await once(this.#thread, 'message')) as [Answer];
    return answer;
  }
}
