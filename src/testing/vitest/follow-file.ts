import type * as Vitest from 'vitest';
import type { SourceMapProvider } from '../../source/maps.js';
import { leakPolicy } from '../leak-policy.js';
import { TestFile } from '../test-file.js';
import { extendRunner, type Current } from './extend-runner.js';
import { VitestSteps } from './steps.js';

/** Without isolation one runner class serves many files, and it must be extended only once. */
const extended = new WeakMap<object, Current>();

/** Starts to track the test file that Vitest is about to load in `global`. Outside Vitest it does nothing. */
export function followFile(global: object): void {
  // This is the copy that runs the tests. An import could find another, or none where it is not installed.
  const vitest = Reflect.get(global, '__vitest_index__') as typeof Vitest | undefined;
  if (!vitest) return;
  if (!('TestRunner' in vitest)) throw new Error('taskscope/vitest needs Vitest 4.1 or later');

  const current = extended.get(vitest.TestRunner) ?? extendRunner(vitest.TestRunner);
  extended.set(vitest.TestRunner, current);
  // A file that failed to load never reached its end.
  current.steps?.file.stop();
  const { filepath, evaluatedModules } = Reflect.get(global, '__vitest_worker__') as Vitest.WorkerGlobalState;
  const maps: SourceMapProvider = (script) => evaluatedModules.getModuleSourceMapById(script)?.map;
  current.steps = new VitestSteps(new TestFile({ path: filepath!, leaks: leakPolicy(), global, maps }));
}
