import type { Glue } from '../glue/types.js';
import type { StackData } from '../model/dump.js';

const PACKAGES = [
  'vitest',
  '@vitest/[^/]+',
  'vite',
  'tinyspy',
  'jest',
  '@jest/[^/]+',
  'jest-(circus|each|environment-node|mock|runner|runtime|util|worker)',
  'expect',
];
const RUNNER_FILE = new RegExp(`/node_modules/(${PACKAGES.join('|')})/(?!.*node_modules/)`);
const NODE_TEST = 'node:internal/test_runner/';

/** Whether a script or file is part of a test runner. The code of node:test is Node's, and hidden as that. */
export function isRunnerFile(file: string | null): boolean {
  return file !== null && RUNNER_FILE.test(file.replaceAll('\\', '/'));
}

/** Hides the frames of the runners. */
export const runnerGlue: Glue = {
  name: 'test-runners',
  elaborateFrame: ({ file }) => (isRunnerFile(file) ? { hide: true } : undefined),
};

/** Whether the stack is a handle that the runner opened for itself, such as the timer of a test's time limit. */
export function isRunnersHandle({ frames, leaf }: StackData): boolean {
  return frames.length === 0 && leaf !== null && isRunnersOrigin(leaf.origin.map(({ file }) => file).reverse());
}

/** Takes the files of an origin, innermost first. Whoever called Node last is the one that wanted the handle. */
export function isRunnersOrigin(files: readonly (string | null)[]): boolean {
  const maker = files.find((file) => file !== null && (!file.startsWith('node:') || file.startsWith(NODE_TEST)));
  return maker !== undefined && (isRunnerFile(maker) || maker!.startsWith(NODE_TEST));
}
