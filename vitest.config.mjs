import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = {
  // The programs that the tests leave stuck on purpose are not to annotate a job that runs this suite.
  env: { GITHUB_ACTIONS: '' },
  testTimeout: 120_000,
  hookTimeout: 120_000,
  setupFiles: [
    'test/support/follow-tests.mjs',
    ...(process.env.NODE_V8_COVERAGE ? ['test/support/flush-coverage.mjs'] : []),
  ],
  tags: [{ name: 'one-node', description: 'Rests on no internals of Node or V8, so CI runs it on one version only' }],
  // Tests load the build as Node does, so that they see the call sites and the modules that users get.
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig({
  test: {
    // A worker mostly waits for the programs that it starts. The default would be one worker on two cores.
    maxWorkers: availableParallelism() + 1,
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.mjs'],
          exclude: ['test/system/**', 'test/fixtures/**'],
          // These tests stay on loopback. With this variable set, each Node 20 process would parse certificates as it starts.
          env: { ...shared.env, NODE_EXTRA_CA_CERTS: '' },
        },
      },
      {
        test: {
          ...shared,
          name: 'system',
          include: ['test/system/*.test.mjs'],
          // These install whole projects and remove them again. On a busy disk, removing alone takes minutes.
          hookTimeout: 900_000,
          testTimeout: 300_000,
        },
      },
    ],
  },
});
