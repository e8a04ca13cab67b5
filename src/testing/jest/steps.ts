import { types } from 'node:util';
import { Step } from '../step.js';
import type { TestFile } from '../test-file.js';
import type { Block, Callback, CircusEvent, CircusState, Failure, Hook, Test } from './circus.js';

/** Where `expect` keeps its state, on the tests' global object. */
const MATCHERS = Symbol.for('$$jest-matchers-object');

interface Matchers {
  readonly state: { currentConcurrentTestName?(): string | undefined };
}

/** Runs the tests and hooks of one file as steps, and explains those that time out. */
export class JestSteps {
  readonly #file: TestFile;
  readonly #global: object;
  /** The latest step of each test, and of each hook for each test, by the test's name. */
  readonly #steps = new WeakMap<Test | Hook, Map<string, Step>>();

  constructor(file: TestFile, global: object) {
    this.#file = file;
    this.#global = global;
  }

  /** Every handler is called after Jest's own. */
  handle(event: CircusEvent, state: CircusState): void {
    if (event.name === 'test_fn_start') this.#wrap(event.test, state);
    else if (event.name === 'hook_start') this.#wrap(event.hook, state);
    else if (event.name === 'test_fn_failure') this.#explain(event.test, event.error, [event.test.errors], state);
    else if (event.name === 'hook_failure') {
      const lists = event.test ? [event.test.errors] : [state.unhandledErrors, ...errorListsIn(event.hook.parent)];
      this.#explain(event.hook, event.error, lists, state);
    }
  }

  #wrap(entry: Test | Hook, state: CircusState): void {
    // Jest drives a generator itself, from outside any step.
    if (this.#steps.has(entry) || types.isGeneratorFunction(entry.fn)) return;
    const steps = new Map<string, Step>();
    this.#steps.set(entry, steps);
    // A proxy keeps the function's length, which tells Jest whether it takes `done`.
    entry.fn = new Proxy(entry.fn, {
      apply: (fn: Callback, receiver: unknown, args: unknown[]) => {
        const owner = this.#ownerOf(entry, state);
        const step = this.#file.add('errors' in entry ? Step.ofTest(owner) : Step.ofHook(entry.type, owner));
        steps.set(owner, step);
        return step.run(fn.bind(receiver, ...args));
      },
    });
  }

  #explain(entry: Test | Hook, thrown: unknown, lists: readonly Failure[][], state: CircusState): void {
    const step = this.#steps.get(entry)?.get(this.#ownerOf(entry, state));
    if (!step || typeof thrown !== 'string' || !thrown.startsWith('Exceeded timeout of ')) return;
    const message = this.#file.explain(thrown, [step]);
    for (const failure of lists.flat()) {
      // Jest would print a longer string in quotes, with its own quotes escaped.
      if (Array.isArray(failure) && failure[0] === thrown) failure[0] = errorAt(message, failure[1]);
    }
  }

  #ownerOf(entry: Test | Hook, state: CircusState): string {
    if ('errors' in entry) return nameOf(entry);
    if (entry.type.endsWith('All')) return nameOf(entry.parent);
    // Among concurrent tests, only `expect` knows which one a hook runs for.
    const matchers = Reflect.get(this.#global, MATCHERS) as Matchers | undefined;
    const { currentlyRunningTest: test } = state;
    return matchers?.state.currentConcurrentTestName?.() ?? (test ? nameOf(test) : '');
  }
}

/** An error with the frames of another, or with none. */
export function errorAt(message: string, place?: Error): Error {
  const frames = place?.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
  return Object.assign(new Error(message), { stack: [`Error: ${message}`, ...frames].join('\n') });
}

function errorListsIn(block: Block): Failure[][] {
  return block.children.flatMap((child) => ('errors' in child ? [child.errors] : errorListsIn(child)));
}

/** The name as Jest's `-t` matches it. The outermost block is the file, and has none. */
function nameOf({ name, parent }: Test | Block): string {
  if (!parent) return '';
  return parent.parent ? `${nameOf(parent)} ${name}` : name;
}
