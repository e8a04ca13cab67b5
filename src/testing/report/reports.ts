import { registerGlue } from '../../glue/registry.js';
import type { Site } from '../../model/site.js';
import type { Waiting } from '../../model/waiting.js';
import { addSourceMapProvider, type SourceMapProvider } from '../../source/maps.js';
import { runnerGlue } from '../runner-code.js';
import { stepIdOf, type Step } from '../step.js';
import { doneGlue } from './done.js';
import { FakeClock, type WhoFaked } from './fake-clock.js';
import { fakeTimerGlue } from './fake-timers.js';
import { blockedReport, stuckReport } from './hang-reports.js';
import { leakReport } from './leak-report.js';
import { leaksIn, type Leak } from './leaks.js';
import { Survey } from './survey.js';
import { timeoutReport } from './timeout-report.js';

export interface ReportOptions {
  /** The global object that the tests see. */
  readonly global: object;
  /** For a runner that keeps source maps apart from the code that it runs. */
  readonly maps?: SourceMapProvider;
}

/** What was noted while the file ran. The reports are a bundle of their own, and share no module's state with it. */
export interface FileRecord {
  /** By id. */
  readonly steps: ReadonlyMap<string | undefined, Step>;
  /** Work with a lower id began before the file. */
  readonly firstId: number;
  readonly whoFaked: WhoFaked;
}

/** What is said about one test file. A file that passes and leaves nothing never loads this. */
export class Reports {
  /** Removes the glue and the source maps. */
  readonly stop: () => void;
  readonly #clock: FakeClock;
  readonly #record: FileRecord;

  constructor({ global, maps }: ReportOptions, record: FileRecord) {
    this.#clock = new FakeClock(global, record.whoFaked);
    this.#record = record;
    const removals = [runnerGlue, doneGlue(record.steps, this.#clock), fakeTimerGlue(this.#clock)].map(registerGlue);
    if (maps) removals.push(addSourceMapProvider(maps));
    this.stop = () => removals.forEach((remove) => remove());
  }

  timeout(steps: readonly Step[]): string {
    return timeoutReport(steps, this.#clock);
  }

  /** The calls that hold the event loop. `sites` are innermost first. */
  blocked(sites: readonly Site[]): string {
    return blockedReport(sites);
  }

  /** What the runner waits for and is proved never to end, if anything is. */
  stuck(running: readonly Step[], isLoading: boolean): string | undefined {
    return stuckReport(running, isLoading, this.#record.steps, this.#record.firstId);
  }

  /** `path` is the file's, if all the steps are of one. */
  leaks(path: string | undefined): string | undefined {
    const survey = new Survey('test-end');
    const leaks = this.#untoldLeaks(survey);
    return leaks.length > 0 ? leakReport(path, leaks, this.#record.steps, survey) : undefined;
  }

  /** Whether a leak may only be on its way to being closed. */
  isAnyClosing(): boolean {
    return this.#untoldLeaks(new Survey('test-end')).flat().some(mayBeClosing);
  }

  #untoldLeaks(survey: Survey): Leak[] {
    const { steps, firstId } = this.#record;
    return leaksIn(survey, firstId).filter(
      (leak) => !leak.some(({ stack }) => steps.get(stepIdOf(stack))?.isExplained),
    );
  }
}

/** A server does not end by waiting, and a timer that was let fire could change the results. */
function mayBeClosing({ keepsAlive, stack: { leaf } }: Waiting): boolean {
  return keepsAlive && leaf?.kind !== 'timer' && leaf?.kind !== 'server';
}
