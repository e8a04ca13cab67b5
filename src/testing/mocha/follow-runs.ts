import { writeSync } from 'node:fs';
import { shared } from '../../engine/shared.js';
import { noteFaking } from '../fake-clock.js';
import { leakPolicy } from '../leak-policy.js';
import { TestFile } from '../test-file.js';
import { isKnown } from '../versions.js';
import { loadedModules, runningMocha, type MochaClass, type Outcome } from './internals.js';
import { extendRunnables } from './steps.js';

const DEFAULT_LIMIT_MS = 2000;
const FAKE_TIMERS = /[\\/]@sinonjs[\\/]fake-timers[\\/]src[\\/]fake-timers-src\.js$/;

/**
 * Starts to track each run of this process's Mocha as one test file. Its files share root hooks and fixtures, so nothing
 * is a leak before all have run. A worker of `--parallel` has a run for each file. Outside Mocha it does nothing.
 */
export function followRuns(): void {
  const mocha = runningMocha();
  if (mocha && isKnown('Mocha', mocha.prototype.version)) shared('mocha', () => extend(mocha));
}

function extend(mocha: MochaClass): object {
  const current = { file: newFile() };
  extendRunnables(mocha, current);
  const run = Reflect.get(mocha.prototype, 'run');
  mocha.prototype.run = function (callback) {
    for (const timers of loadedModules(FAKE_TIMERS)) noteFaking(timers as object, 'install', globalThis);
    // Mocha calls back after the global teardown.
    return run.call(this, (outcome) => {
      const { file } = current;
      void file.letClose().then(() => {
        const report = file.leaks();
        // The next one first, so that the tracker goes on.
        current.file = newFile();
        file.stop();
        if (report !== undefined) writeSync(2, `${report}\n\n`);
        callback?.(report !== undefined && file.options.leaks === 'fail' ? withFailure(outcome) : outcome);
      });
    });
  };
  return current;
}

function newFile(): TestFile {
  const file = new TestFile({ leaks: leakPolicy(), global: globalThis });
  file.watch({ limitMs: DEFAULT_LIMIT_MS });
  return file;
}

function withFailure(outcome: Outcome): Outcome {
  return typeof outcome === 'number' ? outcome + 1 : Object.assign(outcome, { failureCount: outcome.failureCount + 1 });
}
