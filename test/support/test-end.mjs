import { AsyncLocalStorage } from 'node:async_hooks';
import { onTestFinished } from 'vitest';

/** The context of the concurrent test that is running. `follow-tests.mjs` sets it. */
export const concurrentTest = new AsyncLocalStorage();

/** Runs `cleanUp` after the test that calls this. Vitest's own function can't tell concurrent tests apart. */
export function afterTest(cleanUp) {
  (concurrentTest.getStore()?.onTestFinished ?? onTestFinished)(cleanUp);
}
