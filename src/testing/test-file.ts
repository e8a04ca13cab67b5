import { startTracking } from '../api/start-tracking.js';
import { loadOwn } from '../engine/load-own.js';
import { clickableFolder, placeLabel } from '../format/positions.js';
import { complain } from '../host/complain.js';
import { setImmediate, setTimeout } from '../host/timers.js';
import { activeTracker } from '../track/active.js';
import { untracked } from '../track/own-work.js';
import type { LeakPolicy } from './leak-policy.js';
import { mayHaveLeaks } from './may-have-leaks.js';
import type { ReportOptions, Reports } from './report/reports.js';
import type { Step } from './step.js';

export interface TestFileOptions extends ReportOptions {
  readonly path: string;
  readonly leaks: LeakPolicy;
}

// A socket is opened through many frames of a package, and the test's own line must still be among them.
const ORIGIN_DEPTH = 12;
/** The pauses that a socket or a process gets to finish closing. */
const CLOSING_PAUSES_MS = [5, 20, 75, 200];

/** Tracks one test file from its first import to its end. It is all that the adapters share. */
export class TestFile {
  /** The path, as a terminal shows it. */
  readonly name: string;
  readonly options: TestFileOptions;
  readonly #tracker = startTracking({ originDepth: ORIGIN_DEPTH }, (request) =>
    loadOwn<typeof import('../api/snapshot.js')>('api/snapshot.js').takeDump(request),
  );
  readonly #steps = new Map<string | undefined, Step>();
  #reports: Reports | undefined;

  constructor(options: TestFileOptions) {
    this.options = options;
    this.name = placeLabel({ file: options.path, line: null }, clickableFolder(undefined))!;
  }

  /** Notes a step that is about to run, so that its leaks can be put down to it. */
  add(step: Step): Step {
    this.#steps.set(step.id, step);
    return step;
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

  /** Gives what the file has begun to close the time to finish. It does not wait at all where nothing is left. */
  async letClose(): Promise<void> {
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
    return this.#mayHaveLeaks() ? this.#ask((reports) => reports.leaks(this.name)) : undefined;
  }

  stop(): void {
    this.#reports?.stop();
    this.#tracker.stop();
  }

  #mayHaveLeaks(): boolean {
    const graph = this.options.leaks === 'off' ? undefined : activeTracker()?.graph();
    return graph !== undefined && mayHaveLeaks(graph);
  }

  /** A fault of ours must not change a test's result. */
  #ask<Answer>(question: (reports: Reports) => Answer): Answer | undefined {
    try {
      return untracked(() => question((this.#reports ??= this.#loadReports())));
    } catch (error) {
      complain(error);
      return undefined;
    }
  }

  #loadReports(): Reports {
    const loaded = loadOwn<typeof import('./report/reports.js')>('testing/report/reports.js');
    return new loaded.Reports(this.options, this.#steps);
  }
}
