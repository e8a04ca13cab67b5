const PACKAGES = [
  'vitest',
  '@vitest/[^/]+',
  'vite',
  'vite-node',
  'mocha',
  'tinypool',
  'tinyspy',
  'jest',
  '@jest/[^/]+',
  'jest-(circus|each|jasmine2|environment-node|mock|runner|runtime|util|worker)',
  'expect',
];
const RUNNER_FILE = new RegExp(`/node_modules/(${PACKAGES.join('|')})/(?!.*node_modules/)`);

/** Whether a script or file is part of a test runner. The code of node:test is Node's, and hidden as that. */
export function isRunnerFile(file: string | null): boolean {
  return file !== null && RUNNER_FILE.test(file.replaceAll('\\', '/'));
}
