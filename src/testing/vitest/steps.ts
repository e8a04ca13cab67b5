import type { RunnerTask, RunnerTestCase, RunnerTestSuite, TestContext } from 'vitest';
import { dropOwnFrames, setMessage, type Failure } from '../errors.js';
import { isPending, Step, type StepOptions } from '../step.js';
import type { TestFile } from '../test-file.js';
import { limitOfHook, limitOfTest, type Limits } from './limits.js';

type Hook = (...args: never[]) => unknown;

/** A step, and what it returned. */
interface Call {
  readonly step: Step;
  readonly result: unknown;
}

/** The message of a timeout, and the same with its tree. */
interface Explanation {
  readonly message: string;
  readonly explained: string;
}

const TIMEOUT = /^((Test|Hook) timed out in|The \w+ phase of "\w+" hook timed out after) \d+/;

/** Runs the tests and hooks of one file as steps, and explains those that time out. */
export class VitestSteps {
  readonly file: TestFile;
  readonly #limits: Limits;
  /** The calls of each test or suite that may not have finished, oldest first. */
  readonly #calls = new WeakMap<RunnerTask, Call[]>();
  readonly #watched = new WeakSet<AbortSignal>();
  readonly #explained = new WeakSet<object>();
  readonly #explanations = new WeakMap<RunnerTask, Explanation[]>();

  constructor(file: TestFile, limits: Limits) {
    this.file = file;
    this.#limits = limits;
  }

  runTest(test: RunnerTestCase, fn: Hook, run: () => unknown): unknown {
    return this.#run(Step.ofTest(nameOf(test), limitOfTest(test, fn, this.#limits)), test, run);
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

  /**
   * Adds the trees to the errors of a test or suite whose result is final.
   * Until then an error stays as Vitest made it, for a retry's condition and the test's hooks read it.
   */
  finish(owner: RunnerTask): void {
    const explanations = this.#explanations.get(owner) ?? [];
    this.#explanations.delete(owner);
    for (const error of owner.result?.errors ?? []) {
      dropOwnFrames(error);
      if (!isTimeout(error)) continue;
      const index = explanations.findIndex(({ message }) => message === error.message);
      if (index >= 0) setMessage(error, explanations.splice(index, 1)[0]!.explained);
      else if (owner.type === 'suite') {
        // Vitest keeps the time limits of `aroundAll` and of a clean-up function outside the hook.
        const step = this.#unfinished(owner);
        if (step) setMessage(error, this.file.explain(error.message, [step]));
      }
    }
    for (const { step } of this.#calls.get(owner) ?? []) this.file.end(step);
  }

  #wrap<Wrapped extends Hook>(hook: Wrapped, type: string, holder: RunnerTask): Wrapped {
    const wrapper = (...args: unknown[]): unknown => {
      const owner = type.endsWith('Each') ? (args[type === 'aroundEach' ? 1 : 0] as TestContext).task : holder;
      // An `around` hook lasts as long as the tests inside it.
      const limit: StepOptions = type.startsWith('around') ? {} : limitOfHook(hook, this.#limits);
      return this.#run(Step.ofHook(type, nameOf(owner), limit), owner, hook.bind(undefined, ...(args as never[]))).then(
        (result) => {
          const isCleanUp = typeof result === 'function' && type.startsWith('before');
          return isCleanUp ? this.#wrap(result as Hook, `${type} clean-up`, owner) : result;
        },
      );
    };
    // Vitest keeps a hook's time limit on its function.
    return Object.assign(wrapper, hook);
  }

  /** It calls at once, since a store that the step enters with `enterWith` passes only to what its caller does next. */
  #run(step: Step, owner: RunnerTask, action: () => unknown): Promise<unknown> {
    if (owner.type !== 'suite') this.#watch(owner);
    const result = this.file.begin(step).runWrapped(() => promiseOf(action));
    const earlier = this.#calls.get(owner)?.filter((call) => isPending(call.result)) ?? [];
    this.#calls.set(owner, [...earlier, { step, result }]);
    return result.then(
      (value) => {
        this.file.end(step);
        return value;
      },
      (error: unknown) => {
        this.#explain(owner, error, step);
        this.file.end(step);
        throw error;
      },
    );
  }

  /** A test's signal is aborted before its promise is rejected, and work that heeds the signal would be gone by then. */
  #watch(test: RunnerTestCase): void {
    // It came in Vitest 3.2.
    const { signal } = test.context as Partial<TestContext>;
    if (!signal || this.#watched.has(signal)) return;
    this.#watched.add(signal);
    signal.addEventListener('abort', () => this.#explain(test, signal.reason, this.#unfinished(test)));
  }

  #unfinished(owner: RunnerTask): Step | undefined {
    return this.#calls.get(owner)?.findLast(({ step, result }) => !step.isExplained && isPending(result))?.step;
  }

  #explain(owner: RunnerTask, error: unknown, step: Step | undefined): void {
    if (!step || !isTimeout(error) || this.#explained.has(error)) return;
    this.#explained.add(error);
    const explanation = { message: error.message, explained: this.file.explain(error.message, [step]) };
    this.#explanations.set(owner, [...(this.#explanations.get(owner) ?? []), explanation]);
  }
}

function isTimeout(error: unknown): error is Failure {
  const message: unknown = (error as Partial<Failure> | null | undefined)?.message;
  return typeof message === 'string' && TIMEOUT.test(message);
}

function promiseOf(action: () => unknown): Promise<unknown> {
  try {
    return Promise.resolve(action());
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The name below the file, such as `cart > adds an item`. */
function nameOf(task: RunnerTask): string {
  if (task === task.file) return '';
  return task.suite && task.suite !== task.file ? `${nameOf(task.suite)} > ${task.name}` : task.name;
}
