import { types } from 'node:util';
import { Step, type Callback } from '../step.js';
import type { TestFile } from '../test-file.js';
import type { Block, CircusEvent, CircusState, Failure, Hook, Test } from './circus.js';

/** Runs the tests and hooks of one file as steps, and explains those that time out. */
export class JestSteps {
  readonly #file: TestFile;
  /** The latest step of each test or hook that is wrapped. Jest runs no hook for two tests at once. */
  readonly #steps = new WeakMap<Test | Hook, Step | undefined>();
  readonly #generators = new WeakSet<Step>();
  /** The longer message of each failure that has yet to be given it. */
  readonly #messages = new Map<Failure, string>();

  constructor(file: TestFile) {
    this.#file = file;
  }

  /** Jest's own handler has seen the event already. */
  handle(event: CircusEvent, state: CircusState): void {
    if (event.name === 'run_start') {
      // Jest 29 calls these before it tells of their start.
      for (const test of testsIn(state.rootDescribeBlock)) if (test.concurrent) this.#wrap(test, state);
    } else if (event.name === 'test_fn_start') this.#wrap(event.test, state);
    else if (event.name === 'hook_start') this.#wrap(event.hook, state);
    else if (event.name === 'test_fn_success') this.#file.end(this.#steps.get(event.test));
    else if (event.name === 'hook_success') this.#file.end(this.#steps.get(event.hook));
    else if (event.name === 'test_fn_failure') this.#fail(event.test, event.error, event.test.errors);
    else if (event.name === 'hook_failure') {
      const inBlock = (): Failure[] => testsIn(event.hook.parent).flatMap(({ errors }) => errors);
      this.#fail(event.hook, event.error, event.test?.errors ?? [...state.unhandledErrors, ...inBlock()]);
    }
  }

  /** Adds the trees, once the environment has seen the failures as Jest made them. Without a test, to all that are left. */
  finish(test?: Test): void {
    for (const [failure, message] of this.#messages) {
      if (test && !test.errors.includes(failure)) continue;
      this.#messages.delete(failure);
      // Jest would print a longer string in quotes, with its own quotes escaped.
      if (Array.isArray(failure)) failure[0] = errorAt(message, failure[1]);
    }
  }

  #wrap(entry: Test | Hook, state: CircusState): void {
    if (this.#steps.has(entry)) return;
    this.#steps.set(entry, undefined);
    // A proxy keeps the function's length, which tells Jest whether it takes `done`.
    entry.fn = new Proxy(entry.fn, {
      apply: (fn: Callback, receiver: unknown, args: unknown[]) => {
        const step = this.#file.begin(stepOf(entry, state));
        this.#steps.set(entry, step);
        if (types.isGeneratorFunction(fn)) {
          this.#generators.add(step);
          return resumedIn(step, fn.apply(receiver, args) as Generator);
        }
        const takesDone = fn.length > 0 && typeof args[0] === 'function';
        return takesDone ? step.runWithDone(fn, receiver, args) : step.run(fn.bind(receiver, ...args));
      },
    });
  }

  #fail(entry: Test | Hook, thrown: unknown, failures: readonly Failure[]): void {
    const step = this.#steps.get(entry);
    const isTimeout = typeof thrown === 'string' && thrown.startsWith('Exceeded timeout of ');
    // What a generator waits for is known only to Jest's driver, so it gets no tree.
    if (step && isTimeout && !this.#generators.has(step)) this.#explain(step, thrown, failures);
    this.#file.end(step);
  }

  #explain(step: Step, thrown: string, failures: readonly Failure[]): void {
    const message = this.#file.explain(thrown, [step]);
    for (const failure of failures) {
      if (Array.isArray(failure) && failure[0] === thrown && !this.#messages.has(failure))
        this.#messages.set(failure, message);
    }
  }
}

/** An error with the frames of another, or with none. */
export function errorAt(message: string, place?: Error): Error {
  const frames = place?.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
  return Object.assign(new Error(message), { stack: [`Error: ${message}`, ...frames].join('\n') });
}

/** Jest resumes a generator from outside any step. What it starts still belongs to its own. */
function resumedIn(step: Step, generator: Generator): Pick<Generator, 'next' | 'throw'> {
  return {
    next: (value?: unknown) => step.run(() => generator.next(value)),
    throw: (error: unknown) => step.run(() => generator.throw(error)),
  };
}

function stepOf(entry: Test | Hook, { currentlyRunningTest, testTimeout }: CircusState): Step {
  const options = { limitMs: entry.timeout || testTimeout };
  if ('errors' in entry) return Step.ofTest(nameOf(entry), options);
  const { type, parent } = entry;
  return Step.ofHook(type, nameOf((type.endsWith('Each') && currentlyRunningTest) || parent), options);
}

function testsIn(block: Block): Test[] {
  return block.children.flatMap((child) => ('errors' in child ? child : testsIn(child)));
}

/** The name as Jest's `-t` matches it. The outermost block is the file, and has none. */
function nameOf({ name, parent }: Test | Block): string {
  if (!parent) return '';
  return parent.parent ? `${nameOf(parent)} ${name}` : name;
}
