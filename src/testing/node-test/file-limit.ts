import { writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { now, setTimeout } from '../../host/timers.js';
import { untracked } from '../../track/own-work.js';
import type { TestFile } from '../test-file.js';
import type { NodeTestSteps } from './steps.js';

/** From this version on, `--test-timeout` is a limit for each test. */
const FIRST_MAJOR_WITHOUT = 24;
const MOST_PREPARING_MS = 2500;
/** The parent starts its clock before this process has one. */
const MOST_NOTICE_MS = 500;

/**
 * Prints what the running tests wait for shortly before `--test-timeout` ends the whole file.
 * It is the parent process that keeps that limit. It loads no `--import`, and reads nothing once the time is up.
 */
export function warnBeforeFileLimit(file: TestFile, steps: NodeTestSteps): void {
  const limit = fileLimit();
  if (limit === undefined) return;
  const message = `taskscope: ${file.name} is about to reach its time limit of ${limit} ms.`;
  const read = (): string => {
    const { running } = steps;
    return running.length > 0 ? file.describe(message, running) : '';
  };
  // The first reading loads our modules and the sources, which takes a while. Only the second is printed.
  at(limit - Math.min(limit / 2, MOST_PREPARING_MS), read);
  at(limit - Math.min(limit / 5, MOST_NOTICE_MS), () => writeSync(2, read()));
}

/** Calls back that long after the start of the process. */
function at(ms: number, callback: () => void): void {
  untracked(() => setTimeout(callback, Math.max(1, ms - now())).unref());
}

/** The time after the start of this process at which its parent ends it. */
export function fileLimit(): number | undefined {
  if (!process.env.NODE_TEST_CONTEXT || Number.parseInt(process.versions.node) >= FIRST_MAJOR_WITHOUT) return undefined;
  const options = { 'test-timeout': { type: 'string' } } as const;
  const limit = Number(parseArgs({ args: process.execArgv, options, strict: false }).values['test-timeout']);
  return limit > 0 && limit < 2 ** 31 ? limit : undefined;
}
