import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, ROOT, runNode, writeFiles } from '../support/program.mjs';

const PLAIN = { NO_COLOR: '1', FORCE_COLOR: undefined, TASKSCOPE_LEAKS: undefined };

/**
 * Each runner, with the same face. `prelude` is one line that gives a test file `test`, `describe`, the hooks, `limited`
 * (a test with a time limit), `together` (concurrent tests), `hook` (a hook with one) and `fake`. `run` gives the
 * process's result, its whole `output`, and `tests`: each name's `passed` and `message`.
 */
export const vitest = (pool, where = {}) => ({
  name: `Vitest (${pool})`,
  prelude: `import { test, describe, beforeAll, afterAll, beforeEach, afterEach, vi } from 'vitest'; ${LIMITS} const fake = vi.useFakeTimers, real = vi.useRealTimers;`,
  async run(files, { env, config, args = [] } = {}) {
    const test = { pool, setupFiles: ['taskscope/vitest'], ...config };
    const cwd = writeFiles({ 'vitest.config.mjs': `export default ${JSON.stringify({ test })};`, ...files });
    const { modules = join(ROOT, 'node_modules') } = where;
    // The tests must import the copy that runs them.
    if (where.modules) symlinkSync(modules, join(cwd, 'node_modules'), 'junction');
    const flags = ['run', '--reporter=default', '--reporter=json', '--outputFile=results.json', ...args];
    return withResults(
      await runNode([join(modules, 'vitest/vitest.mjs'), ...flags], { cwd, env: { ...PLAIN, ...env } }),
      cwd,
    );
  },
});

export const jest = {
  name: 'Jest',
  get prelude() {
    return `${LIMITS} const fake = () => jest.useFakeTimers(), real = () => jest.useRealTimers();`;
  },
  async run(files, { env, config, args = [] } = {}) {
    const babel = { presets: ['@babel/preset-typescript'], plugins: ['@babel/plugin-transform-modules-commonjs'] };
    const settings = {
      testEnvironment: 'taskscope/jest',
      transform: { '\\.[jt]s$': ['babel-jest', babel] },
      cacheDirectory: '<rootDir>/cache',
      ...config,
    };
    const cwd = writeFiles({ 'jest.config.json': JSON.stringify(settings), ...files });
    const flags = ['--config=jest.config.json', '--json', '--outputFile=results.json', '--forceExit', ...args];
    return withResults(
      await runNode([join(ROOT, 'node_modules/jest/bin/jest.js'), ...flags], { cwd, env: { ...PLAIN, ...env } }),
      cwd,
    );
  },
};

export const nodeTest = {
  name: 'node:test',
  prelude: [
    `import { test, describe, before as beforeAll, after as afterAll, beforeEach, afterEach, mock } from 'node:test';`,
    'const limited = (name, fn, timeout = 200) => test(name, { timeout }, fn), hook = (add, fn) => add(fn, { timeout: 200 });',
    `const together = (tests) => describe('together', { concurrency: true }, () => tests.forEach((each) => limited(...each)));`,
    'const fake = () => mock.timers.enable(), real = () => mock.timers.reset();',
  ].join(' '),
  async run(files, { env, args = ['--test-force-exit'], hasAdapter = true } = {}) {
    const cwd = writeFiles({ 'reporter.mjs': REPORTER, ...files });
    const names = Object.keys(files).filter((name) => name.includes('.test.'));
    const flags = [
      ...(names.some((name) => name.endsWith('.ts')) ? ['--import=tsx'] : []),
      ...(hasAdapter ? ['--import=taskscope/node-test'] : []),
      ...['spec', './reporter.mjs'].map((reporter) => `--test-reporter=${reporter}`),
      ...['stdout', 'stderr'].map((destination) => `--test-reporter-destination=${destination}`),
    ];
    return withResults(await runNode([...flags, '--test', ...args, ...names], { cwd, env: { ...PLAIN, ...env } }), cwd);
  },
};

const LIMITS = [
  'const limited = (name, fn, ms = 200) => test(name, fn, ms), hook = (add, fn) => add(fn, 200);',
  'const together = (tests) => tests.forEach(([name, fn]) => test.concurrent(name, fn, 200));',
].join(' ');

// It writes what the JSON reporters of the other two write.
const REPORTER = `
import { writeFileSync } from 'node:fs';
export default async function* (events) {
  const assertionResults = [];
  for await (const { type, data } of events) {
    if (type !== 'test:pass' && type !== 'test:fail') continue;
    const { cause } = data.details.error ?? {};
    const status = type === 'test:pass' ? 'passed' : 'failed';
    assertionResults.push({ title: data.name, status, failureMessages: cause ? [cause.stack ?? cause] : [] });
    writeFileSync('results.json', JSON.stringify({ testResults: [{ assertionResults }] }));
  }
}`;

function withResults(ended, cwd) {
  const output = ended.stdout + ended.stderr;
  let files;
  try {
    files = readJson(join(cwd, 'results.json')).testResults;
  } catch (cause) {
    throw new Error(`The runner wrote no results:\n${output}`, { cause });
  }
  const entries = files
    .flatMap(({ assertionResults }) => assertionResults)
    .map(({ title, status, failureMessages }) => [
      title,
      { passed: status === 'passed', message: failureMessages.join('\n') },
    ]);
  return { ...ended, output, tests: Object.fromEntries(entries) };
}

/** Runs once, in the first test that asks, so that many tests can read one run. */
export function once(start) {
  let result;
  return () => (result ??= start());
}
