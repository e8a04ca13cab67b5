import type { RunnerTask, RunnerTestCase, RunnerTestSuite, TestContext } from 'vitest';
import { isPending, Step } from '../step.js';
import type { TestFile } from '../test-file.js';

type Hook = (...args: never[]) => unknown;

interface Failure {
  message: string;
  stack?: string;
}

/** A step, and what it returned. */
interface Call {
  readonly step: Step;
  readonly result: unknown;
}

const TIMEOUT = /^((Test|Hook) timed out in|The \w+ phase of "\w+" hook timed out after) \d+/;

/** Runs the tests and hooks of one file as steps, and explains those that time out. */
export class VitestSteps {
  readonly file: TestFile;
  /** The calls of each test or suite that may not have finished, oldest first. */
  readonly #calls = new WeakMap<RunnerTask, Call[]>();
  readonly #watched = new WeakSet<AbortSignal>();
  readonly #explained = new Set<string>();

  constructor(file: TestFile) {
    this.file = file;
  }

  runTest(test: RunnerTestCase, run: () => unknown): unknown {
    return this.#run(Step.ofTest(nameOf(test)), test, run);
  }

  wrapHooks(suite: RunnerTestSuite, hooks: object): void {
    for (const [type, list] of Object.entries(hooks) as [string, Hook[]][]) {
      list.splice(0, list.length, ...list.map((hook) => this.#wrap(hook, type, suite)));
    }
  }

  wrapListeners(test: RunnerTestCase & { onFinished?: Hook[]; onFailed?: Hook[] }): void {
    test.onFinished &&= test.onFinished.map((hook) => this.#wrap(hook, 'onTestFinished', test));
    test.onFailed &&= test.onFailed.map((hook) => this.#wrap(hook, 'onTestFailed', test));
  }

  /** For the time limits that Vitest keeps outside a hook: those of `aroundAll` and of a clean-up function. */
  explainErrorsOf(suite: RunnerTestSuite): void {
    for (const error of suite.result?.errors ?? []) this.#explain(error, this.#unfinished(suite));
  }

  #wrap<Wrapped extends Hook>(hook: Wrapped, type: string, holder: RunnerTask): Wrapped {
    const wrapper = (...args: unknown[]): unknown => {
      const owner = type.endsWith('Each') ? (args[type === 'aroundEach' ? 1 : 0] as TestContext).task : holder;
      return this.#run(Step.ofHook(type, nameOf(owner)), owner, hook.bind(undefined, ...(args as never[]))).then(
        (result) => {
          const isCleanUp = typeof result === 'function' && type.startsWith('before');
          return isCleanUp ? this.#wrap(result as Hook, `${type} clean-up`, owner) : result;
        },
      );
    };
    // Vitest keeps a hook's time limit on its function.
    return Object.assign(wrapper, hook);
  }

  /** It calls from a job of its own and never awaits, so that no frame of ours is in the stack of a test's error. */
  #run(step: Step, owner: RunnerTask, action: () => unknown): Promise<unknown> {
    if (owner.type === 'test') this.#watch(owner);
    const result = this.file.add(step).runWrapped(() => Promise.resolve().then(action));
    const earlier = this.#calls.get(owner)?.filter((call) => isPending(call.result)) ?? [];
    this.#calls.set(owner, [...earlier, { step, result }]);
    return result.catch((error: unknown) => {
      this.#explain(error, step);
      throw error;
    });
  }

  /** A test's signal is aborted before its promise is rejected, and work that heeds the signal would be gone by then. */
  #watch(test: RunnerTestCase): void {
    const { signal } = test.context;
    if (this.#watched.has(signal)) return;
    this.#watched.add(signal);
    signal.addEventListener('abort', () => this.#explain(signal.reason, this.#unfinished(test)));
  }

  #unfinished(owner: RunnerTask): Step | undefined {
    return this.#calls.get(owner)?.findLast(({ step, result }) => !step.isExplained && isPending(result))?.step;
  }

  #explain(error: unknown, step: Step | undefined): void {
    if (!step || !isTimeout(error) || this.#explained.has(error.message)) return;
    const { message } = error;
    error.message = this.file.explain(message, [step]);
    this.#explained.add(error.message);
    // The JSON and JUnit reporters print the stack, which in Vitest 4 starts with a placeholder.
    error.stack &&= error.stack.replace(
      error.stack.includes(message) ? message : 'STACK_TRACE_ERROR',
      () => error.message,
    );
  }
}

function isTimeout(error: unknown): error is Failure {
  const message: unknown = (error as Partial<Failure> | null | undefined)?.message;
  return typeof message === 'string' && TIMEOUT.test(message);
}

/** The name below the file, such as `cart > adds an item`. */
function nameOf(task: RunnerTask): string {
  if (task === task.file) return '';
  return task.suite && task.suite !== task.file ? `${nameOf(task.suite)} > ${task.name}` : task.name;
}
