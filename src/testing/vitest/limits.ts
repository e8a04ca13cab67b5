import type { RunnerTestCase } from 'vitest';
import { loadOwn } from '../../engine/load-own.js';
import { orElse } from '../../model/or-else.js';
import { limitOf, type StepOptions } from '../step.js';

/** The limits of the configuration. */
export interface Limits {
  readonly testTimeout: number;
  readonly hookTimeout: number;
}

/** Since Vitest 3, a hook that can return a clean-up function carries its limit. */
const LIMIT_OF_HOOK = Symbol.for('VITEST_CLEANUP_TIMEOUT');

/** Vitest 2 does not put it on the test. */
export function limitOfTest({ timeout }: Partial<RunnerTestCase>, fn: object, limits: Limits): StepOptions {
  return timeout === undefined ? inClosure(fn, limits.testTimeout) : { limitMs: timeout };
}

export function limitOfHook(hook: object, limits: Limits): StepOptions {
  const limitMs: unknown = Reflect.get(hook, LIMIT_OF_HOOK);
  return typeof limitMs === 'number' ? { limitMs } : inClosure(hook, limits.hookTimeout);
}

/** Vitest wraps a function that has a limit, and only that wrapper knows it. */
function inClosure(fn: object, defaultMs: number): StepOptions {
  const read = (): unknown => {
    const { scopesAround } = loadOwn<typeof import('../../engine/internal-slots.js')>('engine/internal-slots.js');
    return Reflect.get(fn, 'name') === 'runWithTimeout' ? Reflect.get(scopesAround(fn)[0]!, 'timeout') : undefined;
  };
  return { limitMs: defaultMs, findLimit: () => limitOf(orElse(read, undefined) as number | undefined) };
}
