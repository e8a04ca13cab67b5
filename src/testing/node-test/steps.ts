import { isPending, Step } from '../step.js';
import type { TestFile } from '../test-file.js';
import { nameOf, type Callback, type Test, type TestFailure } from './internals.js';

/** A step, and what it returned. */
interface Call {
  readonly step: Step;
  readonly result: unknown;
}

/** Runs the tests and hooks of one file as steps, and explains those that time out or are cut short. */
export class NodeTestSteps {
  readonly #file: TestFile;
  /** The calls of each test or hook that has begun and not ended, oldest first. A hook may serve several tests. */
  readonly #calls = new Map<Test, Call[]>();

  constructor(file: TestFile) {
    this.#file = file;
  }

  /** The steps that the runner is waiting for. */
  get running(): Step[] {
    return [...this.#calls.keys()].flatMap((test) => this.#stepOf(test) ?? []);
  }

  call(test: Test, fn: Callback, receiver: unknown, args: unknown[]): unknown {
    const step = this.#file.add(
      test.hookType ? Step.ofHook(test.hookType, ownerOf(test, args[0])) : Step.ofTest(nameOf(test)),
    );
    const result = step.run(fn.bind(receiver, ...args));
    this.#calls.set(test, [
      ...(this.#calls.get(test) ?? []).filter((call) => isPending(call.result)),
      { step, result },
    ]);
    return result;
  }

  end(test: Test): void {
    const rest = test.hookType
      ? this.#calls.get(test)?.filter(({ step, result }) => !step.isExplained && isPending(result))
      : [];
    if (rest?.length) this.#calls.set(test, rest);
    else this.#calls.delete(test);
  }

  /** The message of an error that `test` is about to fail with, and its tree. Undefined where there is none to add. */
  explain(test: Test, error: TestFailure): string | undefined {
    const isTimeout = error.failureType === 'testTimeoutFailure';
    if (!isTimeout && error.failureType !== 'cancelledByParent') return undefined;
    const steps = isTimeout ? this.#stepsWithin(test) : this.#stepsHolding(test);
    return steps.length > 0 ? this.#file.explain(error.message, steps) : undefined;
  }

  /** A suite's own function has long returned, and a test may be waiting for its subtests. */
  #stepsWithin(test: Test): Step[] {
    const own = this.#stepOf(test);
    return [...(own ? [own] : []), ...test.subtests.flatMap((subtest) => this.#stepsWithin(subtest))];
  }

  /** A test that is cancelled before its function was called may be waiting for a hook. */
  #stepsHolding(test: Test): Step[] {
    const hooks = [...this.#calls.keys()].filter(({ parentTest }) => parentTest && isWithin(test, parentTest));
    const own = this.#stepOf(test);
    return own ? [own] : hooks.flatMap((hook) => this.#stepOf(hook) ?? []).filter((step) => !step.isExplained);
  }

  #stepOf(test: Test): Step | undefined {
    const calls = this.#calls.get(test);
    return (calls?.find(({ step, result }) => !step.isExplained && isPending(result)) ?? calls?.at(-1))?.step;
  }
}

function isWithin(test: Test | null, outer: Test): boolean {
  return test !== null && (test === outer || isWithin(test.parent, outer));
}

/** A hook is given the context of the test or suite that it runs for. */
function ownerOf({ hookType, parentTest }: Test, context: unknown): string {
  if (!hookType?.endsWith('Each')) return parentTest ? nameOf(parentTest) : '';
  return (context as { fullName?: string } | undefined)?.fullName ?? '';
}
