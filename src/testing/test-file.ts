import { startTracking } from '../api/start-tracking.js';
import { loadOwn } from '../engine/load-own.js';
import { complain } from '../host/complain.js';
import { setImmediate, setTimeout } from '../host/timers.js';
import { activeTracker } from '../track/active.js';
import { ownWork, untracked } from '../track/own-work.js';
import { whoFaked } from './fake-clock.js';
import { whileExcused } from './hang/monitor.js';
import { HangWatch, type FileLimits } from './hang/watch.js';
import type { LeakPolicy } from './leak-policy.js';
import { mayHaveLeaks } from './may-have-leaks.js';
import { nameOfFile } from './file-name.js';
import type { ReportOptions, Reports } from './report/reports.js';
import type { Step } from './step.js';

export interface TestFileOptions extends ReportOptions {
  /** Left out where the steps are of several files, and each names its own. */
  readonly path?: string | undefined;
  readonly leaks: LeakPolicy;
}

// A socket is opened through many frames of a package, and the test's own line must still be among them.
const ORIGIN_DEPTH = 12;
/** The pauses that a socket or a process gets to finish closing. */
const CLOSING_PAUSES_MS = [5, 20, 75, 200];
/** Fake timers replace it. */
const nextTick = process.nextTick.bind(process);

/** Tracks one test file from its first import to its end. It is all that the adapters share. */
export class TestFile {
  /** The path, as a terminal shows it. */
  readonly name: string;
  readonly options: TestFileOptions;
  readonly #tracker = startTracking({ originDepth: ORIGIN_DEPTH }, (request) =>
    loadOwn<typeof import('../api/snapshot.js')>('api/snapshot.js').takeDump(request),
  );
  readonly #steps = new Map<string | undefined, Step>();
  /** Older work is not the file's, as when `taskscope run` has tracked the runner from its start. */
  readonly #firstId = nextId();
  #reports: Reports | undefined;
  #watch: HangWatch | undefined;

  constructor(options: TestFileOptions) {
    this.options = options;
    this.name = nameOfFile(options.path);
  }

  /** From now on, tells of a hang that the runner can't end. */
  watch(limits: FileLimits): void {
    this.#watch?.stop();
    this.#watch = new HangWatch({ path: this.options.path, firstId: this.#firstId, ...limits }, (question) =>
      this.#ask(question),
    );
  }

  /** Notes that the step's clock starts, or starts again. */
  begin(step: Step): Step {
    this.#steps.set(step.id, step);
    this.#watch?.begin(step);
    return step;
  }

  /** Notes that the runner waits for the step no longer. Explain it first. */
  end(step: Step | undefined): void {
    step?.end();
    if (step) this.#watch?.end(step);
  }

  /** The message, followed by what the steps are waiting for. */
  describe(message: string, steps: readonly Step[]): string {
    const report = this.#ask((reports) => reports.timeout(steps));
    return report === undefined ? message : `${message}\n\n${report}\n`;
  }

  /** Like {@link describe}, for a failure. What it shows is not told again as a leak. */
  explain(message: string, steps: readonly Step[]): string {
    for (const step of steps) step.isExplained = true;
    return this.describe(message, steps);
  }

  /** Gives what the file has begun to close the time to finish. Where nothing is left, the event loop does not turn. */
  async letClose(): Promise<void> {
    // `listen(port, address)` opens its handle a tick later, and a file of synchronous tests has not let one pass.
    if (this.options.leaks !== 'off') await untracked(() => new Promise((resolve) => nextTick(resolve)));
    if (!this.#mayHaveLeaks()) return;
    // A handle's `close` event takes one turn of the event loop, and what it sets off another.
    await untracked(() => new Promise((resolve) => setImmediate(() => setImmediate(resolve))));
    for (const ms of CLOSING_PAUSES_MS) {
      if (!this.#mayHaveLeaks() || !this.#ask((reports) => reports.isAnyClosing())) return;
      await untracked(() => new Promise((resolve) => setTimeout(resolve, ms)));
    }
  }

  /** The report on what is still running or open, if anything is. */
  leaks(): string | undefined {
    return this.#mayHaveLeaks() ? this.#ask((reports) => reports.leaks(this.options.path)) : undefined;
  }

  stop(): void {
    this.#watch?.stop();
    this.#reports?.stop();
    this.#tracker.stop();
  }

  #mayHaveLeaks(): boolean {
    const graph = this.options.leaks === 'off' ? undefined : activeTracker()?.graph();
    return graph !== undefined && mayHaveLeaks(graph, this.#firstId);
  }

  /** A fault of ours must not change a test's result. */
  #ask<Answer>(question: (reports: Reports) => Answer): Answer | undefined {
    try {
      return whileExcused(() => ownWork(() => question((this.#reports ??= this.#loadReports()))));
    } catch (error) {
      complain(error);
      return undefined;
    }
  }

  #loadReports(): Reports {
    const loaded = loadOwn<typeof import('./report/reports.js')>('testing/report/reports.js');
    return new loaded.Reports(this.options, { steps: this.#steps, firstId: this.#firstId, whoFaked });
  }
}

function nextId(): number {
  let settle!: () => void;
  const id = activeTracker()?.idOf(new Promise<void>((resolve) => (settle = resolve)));
  settle();
  return id ?? 0;
}
