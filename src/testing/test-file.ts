import { track, untracked } from '../api/track.js';
import { clickableFolder, placeLabel } from '../format/positions.js';
import { registerGlue } from '../glue/registry.js';
import type { Waiting } from '../model/waiting.js';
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

/** Tracks one test file from its first import to its end. It is all that the adapters share. */
export class TestFile {
  /** The path, as a terminal shows it. */
  readonly name: string;
  readonly leakPolicy: LeakPolicy;
  readonly #options: TestFileOptions;
  readonly #steps = new Map<string | undefined, Step>();
  readonly #stops: (() => void)[];

  constructor(options: TestFileOptions) {
    this.#options = options;
    this.name = placeLabel({ file: options.path, line: null }, clickableFolder(undefined))!;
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

  /** Gives what the file has begun to close the time to finish. It does not wait at all where nothing is left. */
  async letClose(): Promise<void> {
    if (this.#look().leaks.length === 0) return;
    // A handle's `close` event takes one turn of the event loop, and what it sets off another.
    await untracked(() => new Promise((resolve) => setImmediate(() => setImmediate(resolve))));
    for (const ms of CLOSING_PAUSES_MS) {
      if (!this.#look().leaks.flat().some(mayBeClosing)) return;
      await untracked(() => new Promise((resolve) => setTimeout(resolve, ms)));
    }
  }

  /** The report on what is still running or open, if anything is. */
  leaks(): string | undefined {
    const { leaks, survey } = this.#look();
    return survey && leaks.length > 0 ? guarded(() => leakReport(this.name, leaks, this.#steps, survey)) : undefined;
  }

  stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }

  #look(): { readonly leaks: readonly Leak[]; readonly survey?: Survey } {
    const isExplained = ({ stack }: Waiting): boolean => this.#steps.get(stepIdOf(stack))?.isExplained ?? false;
    const look = (): { leaks: Leak[]; survey: Survey } => {
      const survey = new Survey('test-end');
      return { survey, leaks: leaksIn(survey).filter((leak) => !leak.some(isExplained)) };
    };
    return (this.leakPolicy === 'off' ? undefined : guarded(look)) ?? { leaks: [] };
  }
}

/** A server does not end by waiting, and a timer that was let fire could change the results. */
function mayBeClosing({ keepsAlive, stack: { leaf } }: Waiting): boolean {
  return keepsAlive && leaf?.kind !== 'timer' && leaf?.kind !== 'server';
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
