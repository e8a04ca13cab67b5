// @module-tag one-node
import { expect, test } from 'vitest';
import { withTaskscope } from '../../dist/testing/jest.mjs';
import { lineOf } from '../support/program.mjs';
import { checkResults } from './result-checks.mjs';
import { jest, once } from './runners.mjs';
import { STORE } from './suites.mjs';

const ENVIRONMENT = `
const { TestEnvironment } = require('jest-environment-jsdom');
class Counting extends TestEnvironment {
  handleTestEvent = async (event) => { if (event.name === 'test_start') this.global.started = event.test.name;
    if (event.name === 'test_done' && event.test.name === 'stuck') this.global.failure = event.test.errors[0][0]; };
}
module.exports = require('taskscope/jest').withTaskscope(Counting);
`;

const FEATURES = `
import { load, sleep } from './store';

test('has a document', () => {
  expect(document.createElement('p').tagName).toBe('P');
  expect(started).toBe('has a document');
}, 60_000);

test('stuck', async () => {
  await load(); // stuck
});

test('follows a timeout', () => expect(failure).toMatch(/^Exceeded timeout[^╠]*$/), 60_000);

test('fake', async () => {
  jest.useFakeTimers();
  await sleep(5000);
});
afterEach(() => void jest.useRealTimers());

test('calls done', (done) => void setTimeout(done, 1), 60_000);
test('forgets done', (done) => {});
test('calls done late', (done) => {
  setTimeout(done, 60_000); // late
});
test('calls done from an unreferenced timer', (done) => void require('node:timers').setTimeout(done, 60_000).unref());
test('is a generator', function* () { yield sleep(1); void load(); }, 60_000);
test.failing('meant to fail', async () => { await load(); });

describe('context', () => {
  beforeEach(function () { this.value = 7; });
  test('shares this', function () { expect(this.value).toBe(7); });
});
`;

const run = once(() =>
  jest.run(
    { 'environment.cjs': ENVIRONMENT, 'store.ts': STORE, 'a.test.ts': FEATURES },
    { config: { testEnvironment: './environment.cjs', testTimeout: 200 } },
  ),
);

test('a wrapped jsdom keeps its globals and its handler, and explains a timeout', async () => {
  const { tests } = await run();
  expect(tests['has a document'].passed).toBe(true);
  expect(tests.stuck.message).toContain(`at a.test.ts:${lineOf(FEATURES, 'stuck')}\n`);
  expect(tests.fake.message).toContain('fake timer that nobody advanced, due in 5.0 s');
});

test('done, this, generators and test.failing work as before', async () => {
  const { tests } = await run();
  for (const name of ['calls done', 'shares this', 'is a generator', 'meant to fail']) {
    expect(tests[name], name).toEqual({ passed: true, message: '' });
  }
});

test('a test that takes done shows what could still call it', async () => {
  const { tests } = await run();
  expect(tests['calls done late'].message).toMatch(
    new RegExp(`timer, .*\n.*a\\.test\\.ts:${lineOf(FEATURES, 'late')}\\b`),
  );
  expect(tests['forgets done'].message).toMatch(/never called done\(\)\.\n.*its code never uses it/);
});

test('an unreferenced timer is not passed off as nothing', async () => {
  const { message } = (await run()).tests['calls done from an unreferenced timer'];
  expect(message).toMatch(/never called done\(\)\.\n +It waits on: .*timer/);
});

test('what a generator leaves behind is put down to its test', async () => {
  expect((await run()).stderr).toContain('Started by the test "is a generator"');
});

test('the wrapped environment sees a failure as Jest made it', async () => {
  expect((await run()).tests['follows a timeout']).toEqual({ passed: true, message: '' });
});

checkResults(jest, { config: { testEnvironment: 'node' } });

test('the option leaks fails a file, and the next file in the process is not blamed', async () => {
  const files = {
    'a.test.js': `test('a', () => void setInterval(() => {}, 60_000));`,
    'b.test.js': `test('b', () => {});`,
  };
  const config = { testEnvironmentOptions: { taskscope: { leaks: 'fail' } } };
  const { code, stderr } = await jest.run(files, { config, args: ['--runInBand'] });
  expect(stderr).toMatch(/FAIL .*a\.test\.js[^]*Started by the test "a"/);
  expect(stderr).toMatch(/PASS .*b\.test\.js/);
  expect(code).toBe(1);
});

test('a bad option is refused by name', async () => {
  const config = { testEnvironmentOptions: { taskscope: { leaks: true } } };
  const { stderr } = await jest.run({ 'a.test.js': `test('a', () => {});` }, { config });
  expect(stderr).toContain('The option taskscope.leaks must be one of report, fail, off, not true');
});

test('withTaskscope() refuses what is no class', () => {
  expect(() => withTaskscope({})).toThrow('expects an environment class, such as TestEnvironment, but got object');
});

test('a pool that earlier tests leaked is named as the cause, though garbage has made the heap large', async () => {
  const source = `const pool = require('generic-pool').createPool({ create: async () => ({}), destroy() {} }, { max: 1 });
    const save = async () => void (await pool.acquire());
    test('leaks', save);
    test('waits', async () => {
      (() => void Array.from({ length: 100 }, () => Array(100_000).fill(0)))();
      await save();
    }, 200);`;
  const { tests } = await jest.run({ 'a.test.cjs': source }, { config: { transform: {} } });
  expect(tests.waits.message).toMatch(/▲ likely leak: .* 1 of 1 in use\.\n.*last taken at save \(a\.test\.cjs:2\)/);
});
