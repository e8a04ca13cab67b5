import type { Test, TestFailure } from './internals.js';

/**
 * The longer messages of failures, which only the reporters get. `expectFailure` matches a test's error, and hooks read
 * it, so the error itself stays as node:test made it.
 */
export class Explanations {
  /** By test, because all the tests that are cancelled together are given one error. */
  readonly #ofTests = new WeakMap<Test, { readonly error: TestFailure; readonly message: string }>();
  /** By error, because a hook's error fails the tests that it runs for: as it is, or as the cause of another. */
  readonly #ofHooks = new WeakMap<TestFailure, { readonly hook: Test; readonly message: string }>();

  add(test: Test, error: TestFailure, message: string): void {
    if (test.hookType) this.#ofHooks.set(error, { hook: test, message });
    else this.#ofTests.set(test, { error, message });
  }

  isOfHook(error: TestFailure): boolean {
    return this.#ofHooks.has(error);
  }

  /** Notes that node:test has made `wrapper` to tell of a hook's failure. */
  passOn(hook: Test | undefined, wrapper: TestFailure): void {
    const explanation = hook?.error && this.#ofHooks.get(hook.error);
    if (explanation) this.#ofHooks.set(wrapper, explanation);
  }

  /** What to report for a test or hook that failed with `error`. */
  reported(test: Test, error: TestFailure): TestFailure {
    const own = this.#ofTests.get(test);
    if (own?.error === error) return failureLike(error, own.message, test);
    const ofHook = this.#ofHooks.get(error);
    return ofHook ? failureLike(error, ofHook.message, ofHook.hook) : error;
  }
}

function failureLike(error: TestFailure, message: string, { loc }: Test): TestFailure {
  const place = loc?.file ? `\n    at ${loc.file}:${loc.line}:${loc.column}` : '';
  // The reporters print the cause. As the string that it was, it would be quoted line by line.
  const cause = Object.assign(new Error(message), { stack: `Error: ${message}${place}` });
  const copy = Object.defineProperties(new Error(), Object.getOwnPropertyDescriptors(error)) as TestFailure;
  Object.setPrototypeOf(copy, Object.getPrototypeOf(error) as object);
  const isWrapper = error.message !== error.cause;
  return Object.assign(copy, isWrapper ? { cause, stack: error.stack } : { message, cause, stack: cause.stack });
}
