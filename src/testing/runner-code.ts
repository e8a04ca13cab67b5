import type { Glue } from '../glue/types.js';
import type { FrameData, StackData } from '../model/dump.js';
import { isRunnerFile } from '../model/test-runners.js';

const NODE_TEST = 'node:internal/test_runner/';

/** Hides the frames of the runners, and the machinery between a test of node:test and its subtest. */
export const runnerGlue: Glue = {
  name: 'test-runners',
  elaborateFrame: ({ file }) => (isRunnerFile(file) ? { hide: true } : undefined),
  describeLeaf({ origin, task }) {
    // `t.waitFor()` makes its promise in the same file.
    const name = origin.findLast(({ file }) => file === `${NODE_TEST}test`)?.functionName;
    const isSubtest =
      task.frames.length > 0 && makerOf(filesOf(origin)) === `${NODE_TEST}test` && (name === 'run' || name === 'start');
    return isSubtest ? { kind: 'task', description: 'a subtest' } : undefined;
  },
};

/** Whether the stack is a handle that the runner opened for itself, such as the timer of a test's time limit. */
export function isRunnersHandle({ frames, leaf }: StackData): boolean {
  return frames.length === 0 && leaf !== null && isRunnersOrigin(filesOf(leaf.origin));
}

/** Takes the files of an origin, innermost first. */
export function isRunnersOrigin(files: readonly (string | null)[]): boolean {
  const maker = makerOf(files);
  return maker !== null && (isRunnerFile(maker) || maker.startsWith(NODE_TEST));
}

/** Whoever called Node last is the one that wanted the handle or the promise. */
function makerOf(files: readonly (string | null)[]): string | null {
  return files.find((file) => file !== null && (!file.startsWith('node:') || file.startsWith(NODE_TEST))) ?? null;
}

function filesOf(origin: readonly FrameData[]): (string | null)[] {
  return origin.map(({ file }) => file).reverse();
}
