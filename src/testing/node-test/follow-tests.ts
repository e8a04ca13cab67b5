import { isMainThread } from 'node:worker_threads';
import { shared } from '../../engine/shared.js';
import { leakPolicy } from '../leak-policy.js';
import { TestFile } from '../test-file.js';
import { warnOfDryLoop } from './dry-loop.js';
import { FileEnd } from './file-end.js';
import { warnBeforeFileLimit } from './file-limit.js';
import { onRootTest, type Test } from './internals.js';
import { NodeTestSteps } from './steps.js';

/** Starts to track this process as one test file. A process that runs no test prints nothing. */
export function followTests(): void {
  // Workers inherit `--import`.
  if (!isMainThread) return;
  shared('node-test', () => {
    const file = new TestFile({ path: process.argv[1] ?? 'The run', leaks: leakPolicy(), global: globalThis });
    onRootTest((root) => extendTests(root, file));
    return file;
  });
}

function extendTests(root: Test, file: TestFile): void {
  const steps = new NodeTestSteps(file);
  const end = new FileEnd(file, root, steps);
  warnBeforeFileLimit(file, steps);
  warnOfDryLoop(file, steps);
  const prototype = Object.getPrototypeOf(root) as Test;
  const original = Object.create(
    Object.getPrototypeOf(prototype) as object,
    Object.getOwnPropertyDescriptors(prototype),
  ) as Test;

  prototype.runInAsyncScope = function (fn, receiver, ...args) {
    // The function of a suite only declares its tests, and a FileTest stands for another process.
    if (this === root || /^(Suite|FileTest)$/.test(this.constructor.name))
      return original.runInAsyncScope.call(this, fn, receiver, ...args);
    return original.runInAsyncScope.call(this, steps.call.bind(steps, this, fn, receiver, args), undefined);
  };
  prototype.fail = function (error) {
    original.fail.call(this, this.error === null ? steps.explain(this, error) : error);
  };
  prototype.run = function (...args) {
    if (this === root) end.prepare();
    else end.postpone();
    const ran = original.run.apply(this, args);
    const done = (): void => (this === root ? end.expect() : steps.end(this));
    ran.then(done, done);
    return ran;
  };
}
