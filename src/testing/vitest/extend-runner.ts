import type { RunnerTestCase, RunnerTestSuite } from 'vitest';
import type { RunnerParts } from './runner-parts.js';
import type { VitestSteps } from './steps.js';

/** The file that is running in this thread. */
export interface Current {
  steps?: VitestSteps | undefined;
}

/** The methods through which Vitest lets a runner take part. */
interface Runner {
  onBeforeRunSuite(suite: RunnerTestSuite): unknown;
  onAfterRunSuite(suite: RunnerTestSuite): unknown;
  onAfterRunTask?(test: RunnerTestCase): unknown;
  onTaskFinished?(test: RunnerTestCase): unknown;
  onTaskUpdate?(results: unknown[], events: unknown[]): unknown;
  runTask?(test: RunnerTestCase): unknown;
}

/**
 * Adds to Vitest's runner class what a subclass would, for a setup file can't choose the class.
 * Hooks would not do: none of them surrounds `beforeAll`, or is sure to run last.
 */
export function extendRunner({ runnerClass, getHooks, getFn, sendsEarly }: RunnerParts): Current {
  const current: Current = {};
  const runner = runnerClass.prototype as Runner;
  const original = Object.create(null, Object.getOwnPropertyDescriptors(runner)) as Runner;
  const instances = new WeakSet<Runner>();

  runner.onBeforeRunSuite = function (suite) {
    if (!instances.has(this)) extendInstance(this, current);
    instances.add(this);
    current.steps?.wrapHooks(suite, getHooks(suite));
    return original.onBeforeRunSuite.call(this, suite);
  };
  runner.runTask = function (test) {
    const fn = getFn(test);
    const run = original.runTask?.bind(this, test) ?? fn;
    return current.steps ? current.steps.runTest(test, fn, run) : run();
  };
  runner.onTaskFinished = function (test) {
    current.steps?.wrapListeners(test);
    return original.onTaskFinished?.call(this, test);
  };
  runner.onAfterRunSuite = async function (suite) {
    const { steps } = current;
    steps?.finish(suite);
    if (steps && suite === suite.file) {
      current.steps = undefined;
      await endFile(steps, suite);
    }
    if (sendsEarly && suite.result?.errors) await this.onTaskUpdate?.([[suite.id, suite.result, suite.meta]], []);
    return original.onAfterRunSuite.call(this, suite);
  };
  return current;
}

/** Vitest has put its own `onAfterRunTask` on the runner before any setup file runs, and that hides the class's. */
function extendInstance(runner: Runner, current: Current): void {
  const original = runner.onAfterRunTask?.bind(runner);
  runner.onAfterRunTask = (test) => {
    current.steps?.finish(test);
    return original?.(test);
  };
}

async function endFile({ file }: VitestSteps, { result }: RunnerTestSuite): Promise<void> {
  await file.letClose();
  const report = file.leaks();
  file.stop();
  if (report === undefined) return;
  if (file.options.leaks === 'fail' && result) {
    result.state = 'fail';
    (result.errors ??= []).push({ name: 'Error', message: report, stack: '' });
  } else {
    // Not through `console`, which tests replace and which `silent` mutes.
    await new Promise((resolve) => process.stderr.write(`${report}\n\n`, resolve));
  }
}
