import { isMainThread } from 'node:worker_threads';
import { shared } from '../../engine/shared.js';
import { leakPolicy } from '../leak-policy.js';
import { TestFile } from '../test-file.js';
import { warnOfDryLoop } from './dry-loop.js';
import { Explanations } from './explanations.js';
import { FileEnd } from './file-end.js';
import { fileLimit, warnBeforeFileLimit } from './file-limit.js';
import { noteMockTimers } from './mock-timers.js';
import { isRoot, onFirstTest, SHARES_PROCESS, type Test, type TestFailure } from './internals.js';
import { NodeTestSteps } from './steps.js';

/** Starts to track this process as one test file. A process that runs no test prints nothing. */
export function followTests(): void {
  // Workers inherit `--import`.
  if (!isMainThread) return;
  shared('node-test', () => {
    const path = SHARES_PROCESS ? undefined : process.argv[1];
    const file = new TestFile({ path, leaks: leakPolicy(), global: globalThis });
    onFirstTest((prototype) => extendTests(prototype, file));
    return file;
  });
}

function extendTests(prototype: Test, file: TestFile): void {
  const steps = new NodeTestSteps(file);
  const explanations = new Explanations();
  const end = new FileEnd(file, steps);
  file.watch({ fileLimitMs: fileLimit() });
  warnBeforeFileLimit(file, steps);
  warnOfDryLoop(file, steps);
  const original = Object.create(
    Object.getPrototypeOf(prototype) as object,
    Object.getOwnPropertyDescriptors(prototype),
  ) as Test;

  prototype.runInAsyncScope = function (fn, receiver, ...args) {
    // The function of a suite only declares its tests, and a FileTest stands for another process.
    if (isRoot(this) || /^(Suite|FileTest)$/.test(this.constructor.name))
      return original.runInAsyncScope.call(this, fn, receiver, ...args);
    return original.runInAsyncScope.call(this, steps.call.bind(steps, this, fn, receiver, args), undefined);
  };
  prototype.fail = function (error) {
    const message = this.error === null && !explanations.isOfHook(error) ? steps.explain(this, error) : undefined;
    if (message) explanations.add(this, error, message);
    // An `after` hook of the file reports its error itself, and no test gets to see it.
    const isReport = this.hookType === 'after' && isRoot(this.parentTest);
    original.fail.call(this, isReport ? explanations.reported(this, error) : error);
  };
  prototype.runHook = function (type, ...args) {
    const ran = original.runHook.call(this, type, ...args);
    ran.catch((wrapper: TestFailure) =>
      explanations.passOn(
        this.hooks[type]?.find(({ error }) => error),
        wrapper,
      ),
    );
    return ran;
  };
  prototype.getReportDetails = function () {
    const report = original.getReportDetails.call(this);
    report.details.error &&= explanations.reported(this, report.details.error);
    return report;
  };
  prototype.run = function (...args) {
    noteMockTimers();
    if (isRoot(this)) end.prepare(this);
    else end.postpone();
    const ran = original.run.apply(this, args);
    const done = (): void => (isRoot(this) ? end.expect() : steps.end(this));
    ran.then(done, done);
    return ran;
  };
}
