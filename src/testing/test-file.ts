import { track, untracked } from '../api/track.js';
import { clickableFolder, placeLabel } from '../format/positions.js';
import { registerGlue } from '../glue/registry.js';
import { complain } from '../report/complain.js';
import { addSourceMapProvider, type SourceMapProvider } from '../source/maps.js';
import { setImmediate, setTimeout } from '../track/clock.js';
import { fakeTimerGlue } from './fake-timers.js';
import type { LeakPolicy } from './leak-policy.js';
import { leakReport } from './leak-report.js';
import { leaksIn, type Leak } from './leaks.js';
import { runnerGlue } from './runner-code.js';
import { stepIdOf, type Step } from './step.js';
import { Survey } from './survey.js';
import { timeoutReport } from './timeout-report.js';

export interface TestFileOptions {
  readonly path: string;
  readonly leaks: LeakPolicy;
  /** The global object that the tests see. */
  readonly global: object;
  /** For a runner that compiles files in memory. */
  readonly maps?: SourceMapProvider;
}

// Runners call a test from many frames down, and a socket is opened through many of a package's.
const ORIGIN_DEPTH = 12;
/** The pauses that a socket or a process gets to finish closing. */
const CLOSING_PAUSES_MS = [5, 20, 75, 200];
/** These do not end by waiting. A timer that was let fire could even change the results. */
const LASTING = new Set(['timer', 'server', 'promise', 'event']);

/** Tracks one test file from its first import to its end. It is all that the adapters share. */
export class TestFile {
  readonly leakPolicy: LeakPolicy;
  readonly #options: TestFileOptions;
  readonly #steps = new Map<string | undefined, Step>();
  readonly #stops: (() => void)[];

  constructor(options: TestFileOptions) {
    this.#options = options;
    this.leakPolicy = options.leaks;
    const tracker = track({ originDepth: ORIGIN_DEPTH });
    this.#stops = [() => tracker.stop(), registerGlue(runnerGlue), registerGlue(fakeTimerGlue(options.global))];
    if (options.maps) this.#stops.push(addSourceMapProvider(options.maps));
  }

  /** Notes a step that is about to run, so that its leaks can be put down to it. */
  add(step: Step): Step {
    this.#steps.set(step.id, step);
    return step;
  }

  /** The runner's message, followed by what the steps are waiting for. */
  explain(message: string, steps: readonly Step[]): string {
    for (const step of steps) step.isExplained = true;
    const report = guarded(() => timeoutReport(steps, this.#options.global));
    return report === undefined ? message : `${message}\n\n${report}\n`;
  }

  /** The report on what is left right now, if anything is. */
  leaksNow(): string | undefined {
    return this.#look()?.report();
  }

  /** The report on what is left once that which is closing has closed, if anything is. */
  async leaks(): Promise<string | undefined> {
    let found = this.#look();
    // A handle's `close` event takes one turn of the event loop, and what it sets off another.
    for (let turn = 0; found && turn < 2; turn++)
      await untracked(() => new Promise((resolve) => setImmediate(resolve)));
    found &&= this.#look();
    for (const ms of CLOSING_PAUSES_MS) {
      if (!found?.leaks.flat().some(({ keepsAlive, stack }) => keepsAlive && !LASTING.has(stack.leaf!.kind))) break;
      await untracked(() => new Promise((resolve) => setTimeout(resolve, ms)));
      found = this.#look();
    }
    return found?.report();
  }

  stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }

  #look(): { leaks: Leak[]; report(): string | undefined } | undefined {
    if (this.leakPolicy === 'off') return undefined;
    return guarded(() => {
      const survey = new Survey('test-end');
      const leaks = leaksIn(survey).filter(([{ stack }]) => !this.#steps.get(stepIdOf(stack))?.isExplained);
      const file = placeLabel({ file: this.#options.path, line: null }, clickableFolder(undefined))!;
      const report = (): string | undefined => guarded(() => leakReport(file, leaks, this.#steps, survey));
      return leaks.length > 0 ? { leaks, report } : undefined;
    });
  }
}

/** A fault of ours must not change a test's result. */
function guarded<Result>(read: () => Result): Result | undefined {
  try {
    return untracked(read);
  } catch (error) {
    complain(error);
    return undefined;
  }
}
