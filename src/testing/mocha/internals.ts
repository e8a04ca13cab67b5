import { nodeRequire } from '../../engine/load-own.js';
import type { Callback } from '../step.js';

/** A test or a hook. */
export interface Runnable {
  readonly type: 'test' | 'hook';
  readonly title: string;
  /** A hook's title, without the test that it ran for last. */
  readonly originalTitle?: string;
  readonly file?: string;
  /** Set when its function takes `done`. */
  readonly async?: unknown;
  readonly parent?: { readonly file?: string; fullTitle(): string };
  readonly ctx?: { readonly currentTest?: Runnable };
  fn?: Callback;
  fullTitle(): string;
  run(this: Runnable, callback: (error?: unknown) => void): unknown;
  timeout(this: Runnable, ...ms: unknown[]): unknown;
  resetTimeout(this: Runnable): unknown;
}

/** How a run ends: with the number of failures, or in a worker of `--parallel` with a record for the main process. */
export type Outcome = number | { failureCount: number };

export interface Mocha {
  readonly version: string;
  run(this: Mocha, callback?: (outcome: Outcome) => void): unknown;
}

export interface MochaClass {
  readonly prototype: Mocha;
  readonly Runnable: { readonly prototype: Runnable };
  readonly Runner: { readonly prototype: NodeJS.EventEmitter };
}

/** The Mocha that is loading this module. An import could find another copy, or none. */
export function runningMocha(): MochaClass | undefined {
  return loadedModules(/[\\/]mocha[\\/]lib[\\/]mocha\.c?js$/).find((each) => typeof each === 'function') as
    MochaClass | undefined;
}

/** The exports of the CommonJS modules of these paths. */
export function loadedModules(path: RegExp): unknown[] {
  const { cache } = nodeRequire();
  return Object.keys(cache).flatMap((file): unknown[] => (path.test(file) ? [cache[file]?.exports] : []));
}
