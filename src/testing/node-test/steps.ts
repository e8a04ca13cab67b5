import { isPending, Step, type Callback } from '../step.js';
import type { TestFile } from '../test-file.js';
import { nameOf, SHARES_PROCESS, type Test, type TestFailure } from './internals.js';

/** A step, and what it returned. */
interface Call {
  readonly step: Step;
  result: unknown;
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
    const options = { limitMs: test.timeout ?? undefined, file: fileOf(test) };
    const step = this.#file.begin(
      test.hookType ? Step.ofHook(test.hookType, ownerOf(test, args[0]), options) : Step.ofTest(nameOf(test), options),
    );
    const call: Call = { step, result: undefined };
    this.#keep(test, ({ result }) => isPending(result), call);
    const takesDone = args.length > 1 && typeof args.at(-1) === 'function';
    return (call.result = takesDone ? step.runWithDone(fn, receiver, args) : step.run(fn.bind(receiver, ...args)));
  }

  end(test: Test): void {
    this.#keep(test, ({ step, result }) => Boolean(test.hookType) && !step.isExplained && isPending(result));
  }

  /** The message of an error that `test` is about to fail with, and its tree. Undefined where there is none to add. */
  explain(test: Test, error: TestFailure): string | undefined {
    const isTimeout = error.failureType === 'testTimeoutFailure';
    if (!isTimeout && error.failureType !== 'cancelledByParent') return undefined;
    const steps = isTimeout ? this.#stepsWithin(test) : this.#stepsHolding(test);
    return steps.length > 0 ? this.#file.explain(error.message, steps) : undefined;
  }

  /** Ends the other calls of the test. */
  #keep(test: Test, isKept: (call: Call) => boolean, ...added: Call[]): void {
    const calls = this.#calls.get(test) ?? [];
    const kept = calls.filter(isKept);
    for (const call of calls) if (!kept.includes(call)) this.#file.end(call.step);
    if (kept.length + added.length > 0) this.#calls.set(test, [...kept, ...added]);
    else this.#calls.delete(test);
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

/** A hook has no parent to inherit its file from, and one at the top of a file belongs to the root. */
function fileOf({ entryFile, parentTest, loc }: Test): string | undefined {
  return entryFile ?? parentTest?.entryFile ?? (SHARES_PROCESS ? loc?.file : undefined);
}

function isWithin(test: Test | null, outer: Test): boolean {
  return test !== null && (test === outer || isWithin(test.parent, outer));
}

/** A hook is given the context of the test or suite that it runs for. */
function ownerOf({ hookType, parentTest }: Test, context: unknown): string {
  if (!hookType?.endsWith('Each')) return parentTest ? nameOf(parentTest) : '';
  return (context as { fullName?: string } | undefined)?.fullName ?? '';
}
