import { createHook } from 'node:async_hooks';
import type { Callback } from '../step.js';

/** Whether this process runs all the files itself. */
export const SHARES_PROCESS: boolean = /test-isolation[= ]none/.test(
  [process.env.NODE_OPTIONS, ...process.execArgv].join(' '),
);

/** The error that node:test gives a test that failed. */
export interface TestFailure extends Error {
  readonly failureType?: string;
}

/** A test, suite or hook inside node:test. None of this is in Node's documentation; the tests check each version. */
export interface Test {
  readonly name: string;
  /** Null for the root, which stands for the file, and for a hook. */
  readonly parent: Test | null;
  readonly subtests: readonly Test[];
  readonly error: TestFailure | null;
  readonly timeout?: number | null;
  /** The test file that declared it, when one process runs several. */
  readonly entryFile?: string | null;
  readonly hooks: Readonly<Record<string, readonly Test[]>> & { readonly after: { run(): Promise<unknown> }[] };
  readonly loc?: { readonly file?: string; readonly line?: number; readonly column?: number };
  /** Set for a hook, as is the test or suite that holds it. */
  readonly hookType?: string;
  readonly parentTest?: Test | null;
  run(this: Test, ...args: unknown[]): Promise<void>;
  runInAsyncScope(this: Test, fn: Callback, receiver: unknown, ...args: unknown[]): unknown;
  fail(this: Test, error: TestFailure): void;
  /** Runs the hooks of a type until one fails. */
  runHook(this: Test, type: string, ...args: unknown[]): Promise<void>;
  getReportDetails(this: Test): { readonly details: { error?: TestFailure | null } };
  postRun(this: Test): void;
}

/**
 * Calls back with the prototype of all tests, while the first one is being made. That is the root, unless this process
 * runs all the files: then the root is made before any `--import` is loaded.
 * node:test tells a preloaded module nothing, but each of its tests is an AsyncResource.
 */
export function onFirstTest(found: (prototype: Test) => void): void {
  const hook = createHook({
    init(_id, type, _triggerId, resource) {
      if (type !== 'Test' || !('postRun' in resource && 'runHook' in resource)) return;
      hook.disable();
      let prototype: object = resource;
      while (!Object.hasOwn(prototype, 'runHook')) prototype = Object.getPrototypeOf(prototype) as object;
      found(prototype as Test);
    },
  }).enable();
}

export function isRoot(test: Test | null | undefined): boolean {
  return test?.parent === null && test.hookType === undefined;
}

/** The names from the outermost suite in, such as `cart > adds an item`. */
export function nameOf({ name, parent }: Test): string {
  if (!parent) return '';
  return parent.parent ? `${nameOf(parent)} > ${name}` : name;
}
