import { types } from 'node:util';
import { Step } from '../step.js';
import type { TestFile } from '../test-file.js';
import type { Block, Callback, CircusEvent, CircusState, Failure, Hook, Test } from './circus.js';

/** Runs the tests and hooks of one file as steps, and explains those that time out. */
export class JestSteps {
  readonly #file: TestFile;
  /** The latest step of each test or hook that is wrapped. Jest runs no hook for two tests at once. */
  readonly #steps = new WeakMap<Test | Hook, Step | undefined>();
  /** The longer message of each failure that has yet to be given it. */
  readonly #messages = new Map<Failure, string>();

  constructor(file: TestFile) {
    this.#file = file;
  }

  /** Jest's own handler has seen the event already. */
  handle(event: CircusEvent, state: CircusState): void {
    if (event.name === 'test_fn_start') this.#wrap(event.test, () => Step.ofTest(nameOf(event.test)));
    else if (event.name === 'hook_start') this.#wrap(event.hook, () => stepOf(event.hook, state));
    else if (event.name === 'test_fn_failure') this.#explain(event.test, event.error, event.test.errors);
    else if (event.name === 'hook_failure') {
      const failures = event.test?.errors ?? [...state.unhandledErrors, ...failuresIn(event.hook.parent)];
      this.#explain(event.hook, event.error, failures);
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

  #wrap(entry: Test | Hook, newStep: () => Step): void {
    if (this.#steps.has(entry)) return;
    this.#steps.set(entry, undefined);
    // A proxy keeps the function's length, which tells Jest whether it takes `done`.
    entry.fn = new Proxy(entry.fn, {
      apply: (fn: Callback, receiver: unknown, args: unknown[]) => {
        const step = this.#file.add(newStep());
        // What a generator waits for is known only to Jest's driver, so it gets no tree.
        if (types.isGeneratorFunction(fn)) return resumedIn(step, fn.apply(receiver, args) as Generator);
        this.#steps.set(entry, step);
        return step.run(fn.bind(receiver, ...args));
      },
    });
  }

  #explain(entry: Test | Hook, thrown: unknown, failures: readonly Failure[]): void {
    const step = this.#steps.get(entry);
    if (!step || typeof thrown !== 'string' || !thrown.startsWith('Exceeded timeout of ')) return;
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

function stepOf({ type, parent }: Hook, { currentlyRunningTest }: CircusState): Step {
  return Step.ofHook(type, nameOf((type.endsWith('Each') && currentlyRunningTest) || parent));
}

function failuresIn(block: Block): Failure[] {
  return block.children.flatMap((child) => ('errors' in child ? child.errors : failuresIn(child)));
}

/** The name as Jest's `-t` matches it. The outermost block is the file, and has none. */
function nameOf({ name, parent }: Test | Block): string {
  if (!parent) return '';
  return parent.parent ? `${nameOf(parent)} ${name}` : name;
}
