import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Vitest from 'vitest';
import { orElse } from '../../model/or-else.js';
import { giveUp, isKnown } from '../versions.js';

/** What is needed of the Vitest that runs the tests. */
export interface RunnerParts {
  readonly runnerClass: { readonly prototype: object };
  /** Whether a suite's result has been sent to the reporters by the time that the runner hears of its end. */
  readonly sendsEarly?: boolean;
  readonly getHooks: (suite: Vitest.RunnerTestSuite) => object;
  readonly getFn: (test: Vitest.RunnerTestCase) => () => unknown;
}

export type Import = (url: string) => Promise<unknown>;

/** Undefined, after a warning, for a Vitest that is not known. `vitest` is what its tests import. */
export async function runnerPartsOf(
  vitest: typeof Vitest,
  state: Vitest.WorkerGlobalState,
  load: Import,
): Promise<RunnerParts | undefined> {
  const manifest = manifestOfRunner(state);
  const version = manifest && (createRequire(manifest)(manifest) as { version: string }).version;
  if (!isKnown('Vitest', version)) return undefined;
  if ('TestRunner' in vitest) {
    const { TestRunner } = vitest;
    return {
      runnerClass: TestRunner,
      getHooks: (suite) => TestRunner.getSuiteHooks(suite),
      getFn: (test) => TestRunner.getTestFn(test),
    };
  }
  // Before 4.1 these have entry points of their own.
  const entry = (name: string): Promise<unknown> => load(pathToFileURL(join(dirname(manifest!), 'dist', name)).href);
  try {
    const { VitestTestRunner } = (await entry('runners.js')) as { VitestTestRunner: RunnerParts['runnerClass'] };
    const { getHooks, getFn } = (await entry('suite.js')) as RunnerParts;
    return { runnerClass: VitestTestRunner, getHooks, getFn, sendsEarly: true };
  } catch (error) {
    giveUp('Vitest', `can't load the runner of Vitest ${version}: ${(error as Error).message}`);
    return undefined;
  }
}

/** A project can have several copies. The worker's script is in the one that runs it, or in a pool that this depends on. */
function manifestOfRunner({ ctx, filepath }: Vitest.WorkerGlobalState): string | undefined {
  const places: unknown[] = [Reflect.get(ctx, 'worker'), process.argv[1], filepath];
  return places
    .map((place) => orElse(() => createRequire(place as string).resolve('vitest/package.json'), undefined))
    .find(Boolean);
}
