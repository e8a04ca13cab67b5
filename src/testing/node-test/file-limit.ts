import { writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { untracked } from '../../api/track.js';
import { now, setTimeout } from '../../track/clock.js';
import type { TestFile } from '../test-file.js';
import type { NodeTestSteps } from './steps.js';

/** From this version on, `--test-timeout` is a limit for each test. */
const FIRST_MAJOR_WITHOUT = 24;
/** Time enough to read the sources and print. */
const MOST_NOTICE_MS = 1000;

/**
 * Prints what the running tests wait for shortly before `--test-timeout` ends the whole file.
 * It is the parent process that keeps that limit. It loads no `--import`, and reads nothing once the time is up.
 */
export function warnBeforeFileLimit(file: TestFile, steps: NodeTestSteps): void {
  const limit = fileLimit();
  if (!(limit > 0 && limit < 2 ** 31)) return;
  const warn = (): void => {
    const { running } = steps;
    const message = `taskscope: ${file.name} is about to reach its time limit of ${limit} ms.`;
    if (running.length > 0) writeSync(2, file.explain(message, running));
  };
  const delay = limit - Math.min(limit / 3, MOST_NOTICE_MS) - now();
  untracked(() => setTimeout(warn, Math.max(1, delay)).unref());
}

function fileLimit(): number {
  if (!process.env.NODE_TEST_CONTEXT || Number.parseInt(process.versions.node) >= FIRST_MAJOR_WITHOUT) return NaN;
  const options = { 'test-timeout': { type: 'string' } } as const;
  return Number(parseArgs({ args: process.execArgv, options, strict: false }).values['test-timeout']);
}
