import { registerGlue } from '../../glue/registry.js';
import type { Waiting } from '../../model/waiting.js';
import { addSourceMapProvider, type SourceMapProvider } from '../../source/maps.js';
import { runnerGlue } from '../runner-code.js';
import { stepIdOf, type Step } from '../step.js';
import { fakeTimerGlue } from './fake-timers.js';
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

/** What is said about one test file. A file that passes and leaves nothing never loads this. */
export class Reports {
  /** Removes the glue and the source maps. */
  readonly stop: () => void;
  readonly #global: object;
  readonly #steps: ReadonlyMap<string | undefined, Step>;

  /** `steps` are the file's, by id. */
  constructor({ global, maps }: ReportOptions, steps: ReadonlyMap<string | undefined, Step>) {
    this.#global = global;
    this.#steps = steps;
    const removals = [runnerGlue, fakeTimerGlue(global)].map(registerGlue);
    if (maps) removals.push(addSourceMapProvider(maps));
    this.stop = () => removals.forEach((remove) => remove());
  }

  timeout(steps: readonly Step[]): string {
    return timeoutReport(steps, this.#global);
  }

  leaks(file: string): string | undefined {
    const survey = new Survey('test-end');
    const leaks = this.#untoldLeaks(survey);
    return leaks.length > 0 ? leakReport(file, leaks, this.#steps, survey) : undefined;
  }

  /** Whether a leak may only be on its way to being closed. */
  isAnyClosing(): boolean {
    return this.#untoldLeaks(new Survey('test-end')).flat().some(mayBeClosing);
  }

  #untoldLeaks(survey: Survey): Leak[] {
    return leaksIn(survey).filter((leak) => !leak.some(({ stack }) => this.#steps.get(stepIdOf(stack))?.isExplained));
  }
}

/** A server does not end by waiting, and a timer that was let fire could change the results. */
function mayBeClosing({ keepsAlive, stack: { leaf } }: Waiting): boolean {
  return keepsAlive && leaf?.kind !== 'timer' && leaf?.kind !== 'server';
}
