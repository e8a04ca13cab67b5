import { writeSync } from 'node:fs';
import { setTimeout } from '../../host/timers.js';
import { isTopLevel } from '../../model/site.js';
import { activeTracker } from '../../track/active.js';
import { untracked } from '../../track/own-work.js';
import { resourceKindOf } from '../../track/resources.js';
import type { TestFile } from '../test-file.js';
import type { Test } from './internals.js';
import type { NodeTestSteps } from './steps.js';

/** How long a process may outlive its last test before it counts as held open. */
const LINGER_MS = 500;

/**
 * Reports a file's leaks once: when its process ends, or when it does not.
 * node:test has no end of a file. It waits for the event loop to run dry, and a file may add a test at any time.
 */
export class FileEnd {
  readonly #file: TestFile;
  #root: Test | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isReported = false;

  constructor(file: TestFile, steps: NodeTestSteps) {
    this.#file = file;
    // What a test has going when it calls `process.exit()` is cut short, and not left behind.
    process.on('exit', () => {
      if (steps.running.length === 0) this.#report();
    });
  }

  /** The file's `after` hooks are about to run. A forced exit follows the last of them at once. */
  prepare(root: Test): void {
    this.#root = root;
    if (!process.execArgv.includes('--test-force-exit')) return;
    root.hooks.after.push({ run: () => this.#file.letClose() });
  }

  /** Every test that is known has finished, and so have the file's `after` hooks. */
  expect(): void {
    this.postpone();
    this.#timer = untracked(() => setTimeout(() => this.#linger(), LINGER_MS).unref());
  }

  /** Another test has begun. */
  postpone(): void {
    this.#timer?.close();
  }

  #linger(): void {
    if (mayDeclareMore()) return this.expect();
    if (!this.#report() || this.#file.options.leaks !== 'fail') return;
    // The leak would keep the failure from ever being told. The reporters get to finish first.
    this.#root?.postRun();
    untracked(() => setTimeout(() => process.exit(), LINGER_MS));
  }

  #report(): boolean {
    const report = this.#isReported ? undefined : this.#file.leaks();
    if (report === undefined) return false;
    this.#isReported = true;
    writeSync(2, `${report}\n`);
    if (this.#file.options.leaks === 'fail') process.exitCode ||= 1;
    return true;
  }
}

/** More tests may be declared after a top-level `await`, or in the callback of a request such as a DNS look-up. */
function mayDeclareMore(): boolean {
  const { nodes = [], resources = [] } = activeTracker()?.graph() ?? {};
  return (
    resources.some(({ type }) => resourceKindOf(type) === 'request') ||
    nodes.some((node) => node.type === 'step' && node.frame?.kind === 'await' && isTopLevel(node.frame.site))
  );
}
