import type * as Vitest from 'vitest';
import type { SourceMapProvider } from '../../source/maps.js';
import { noteFaking } from '../fake-clock.js';
import { leakPolicy } from '../leak-policy.js';
import { TestFile } from '../test-file.js';
import { extendRunner, type Current } from './extend-runner.js';
import { runnerPartsOf, type Import } from './runner-parts.js';
import { VitestSteps } from './steps.js';

/** Where Vitest 2 and 3 keep the modules that they have run. */
interface ModuleCache {
  has(id: string): boolean;
  getSourceMap(id: string): object | null;
}

/** Without isolation one runner class serves many files, and it must be extended only once. */
const extended = new WeakMap<object, Current>();

/** Starts to track the test file that Vitest is about to load in `global`. Outside Vitest it does nothing. */
export async function followFile(global: object, load: Import): Promise<void> {
  // This is the copy that runs the tests. An import could find another, or none where it is not installed.
  const vitest = Reflect.get(global, '__vitest_index__') as typeof Vitest | undefined;
  const state = Reflect.get(global, '__vitest_worker__') as Vitest.WorkerGlobalState | undefined;
  const parts = vitest && state && (await runnerPartsOf(vitest, state, load));
  if (!parts) return;

  const current = extended.get(parts.runnerClass) ?? extendRunner(parts);
  extended.set(parts.runnerClass, current);
  noteFaking(vitest.vi, 'useFakeTimers', global);
  // A file that failed to load never reached its end.
  current.steps?.file.stop();
  const file = new TestFile({ path: state.filepath, leaks: leakPolicy(), global, maps: mapsOf(state) });
  file.watch({ limitMs: state.config.testTimeout });
  current.steps = new VitestSteps(file, state.config);
}

function mapsOf({ evaluatedModules, ...older }: Vitest.WorkerGlobalState): SourceMapProvider {
  if (evaluatedModules) return (script) => evaluatedModules.getModuleSourceMapById(script)?.map;
  const cache = Reflect.get(older, 'moduleCache') as ModuleCache;
  // To ask for a module that it lacks would add one.
  return (script) => (cache.has(script) ? cache.getSourceMap(script) : undefined);
}
