import { writeSync } from 'node:fs';
import { setTimeout } from '../../host/timers.js';
import type { Resource } from '../../model/wait-graph.js';
import { activeTracker } from '../../track/active.js';
import { untracked } from '../../track/own-work.js';
import { isRunnersOrigin } from '../runner-code.js';
import { stepIdOf, type Step } from '../step.js';
import type { TestFile } from '../test-file.js';
import type { NodeTestSteps } from './steps.js';

/** The time that an unreferenced socket or worker gets to wake the test after all. */
const TIMEOUT_MS = 1000;

/**
 * Prints what the running tests wait for when the event loop has run dry and no time limit will end them.
 * Node 20 and 22 cancel such tests. Later versions hold the process open, and wait for ever in silence.
 */
export function warnOfDryLoop(file: TestFile, steps: NodeTestSteps): void {
  process.on('beforeExit', () => {
    const stuck = steps.running;
    const resources = stuck.length > 0 ? activeTracker()?.graph().resources : undefined;
    if (!resources || resources.some((resource) => mayEnd(stuck, resource))) return;
    const warn = (): void => {
      const still = steps.running.filter((step) => stuck.includes(step) && !step.isExplained && !step.isTold);
      for (const step of still) step.isTold = true;
      const message = `taskscope: the event loop of ${file.name} ran dry, and node:test is still waiting.`;
      if (still.length > 0) writeSync(2, file.describe(message, still));
    };
    untracked(() => setTimeout(warn, TIMEOUT_MS).unref());
  });
}

/** An unreferenced timer still fires: the runner's is a time limit, and a test's own may be what it waits for. */
function mayEnd(steps: readonly Step[], { type, origin, task }: Resource): boolean {
  if (type !== 'Timeout') return false;
  return isRunnersOrigin(origin.map(({ script }) => script)) || steps.some(({ id }) => id === stepIdOf(task));
}
