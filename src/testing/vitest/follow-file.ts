import type * as Vitest from 'vitest';
import { shared } from '../../engine/shared.js';
import { leakPolicy } from '../leak-policy.js';
import { mapOfLoadedScript } from '../loaded-maps.js';
import { TestFile } from '../test-file.js';
import { extendRunner, type Current } from './extend-runner.js';
import { VitestSteps } from './steps.js';

/** Starts to track the test file that Vitest is about to load. Outside Vitest it does nothing. */
export function followFile(): void {
  // This is the copy that runs the tests. An import could find another, or none where it is not installed.
  const vitest = Reflect.get(globalThis, '__vitest_index__') as typeof Vitest | undefined;
  if (!vitest) return;
  if (!('TestRunner' in vitest)) throw new Error('taskscope/vitest needs Vitest 4.1 or later');

  // Without isolation one thread runs many files, and its runner must be extended only once.
  const current = shared<Current>('vitest', () => extendRunner(vitest.TestRunner));
  // A file that failed to load never reached its end.
  current.steps?.file.stop();
  const path = vitest.expect.getState().testPath ?? 'The file';
  current.steps = new VitestSteps(
    new TestFile({ path, leaks: leakPolicy(), global: globalThis, maps: mapOfLoadedScript }),
  );
}
