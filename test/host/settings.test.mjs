import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LONGEST_MS, parseDuration } from '../../dist/host/duration.js';
import { readSettings } from '../../dist/host/settings.js';

const SEEDED = { seed: 20_261, numRuns: 2000 };

test.each([
  ['500ms', 500],
  ['2s', 2000],
  ['1.5m', 90_000],
  ['.5s', 500],
  [' 2 S ', 2000],
  ['3min', 180_000],
  ['596h', 2_145_600_000],
])('%j is %d ms', (text, ms) => {
  expect(parseDuration(text, '--timeout')).toBe(ms);
});

test.each(['', '5', '0s', '0.1ms', '-1s', '1e3s', '1,5s', '2s 3s', 'Infinitys', '597h', '２s'])(
  '%j is refused by name',
  (text) => {
    expect(() => parseDuration(text, '--timeout')).toThrow(/^--timeout /);
  },
);

test('any whole number of milliseconds reads back, in each unit that can spell it', () => {
  const property = fc.property(fc.integer({ min: 1, max: LONGEST_MS }), (ms) => {
    const spellings = [`${ms}ms`, `${(ms / 1000).toFixed(3)}s`, `${(ms / 60_000).toFixed(9)}m`];
    expect(spellings.map((text) => parseDuration(text, 'it'))).toEqual([ms, ms, ms]);
  });
  fc.assert(property, SEEDED);
});

test('any text gives a delay that a timer takes, or an error of one line', () => {
  const pieces = fc.constantFrom('0', '1', '99', '99999999999', '.', '-', 'e', ' ', '\n', 'ms', 's', 'm', 'h', 'x');
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: pieces, maxLength: 4 }));
  const isSound = (input) => {
    try {
      const ms = parseDuration(input, '--timeout');
      return Number.isInteger(ms) && ms >= 1 && ms <= LONGEST_MS;
    } catch (error) {
      return error instanceof RangeError && /^--timeout [^\n]*$/.test(error.message);
    }
  };
  expect(fc.check(fc.property(text, isSound), SEEDED).counterexample).toBeNull();
});

test('variables are read in any case, and an empty one is unset', () => {
  const env = {
    TASKSCOPE_MODE: 'Sampled',
    TASKSCOPE_BUDGET: '5%',
    TASKSCOPE_LOCALS: '0',
    TASKSCOPE_DEEP: '',
    TASKSCOPE_ALL: 'TRUE',
  };
  expect(readSettings({ ...env, TASKSCOPE_SIGNAL: 'SIGQUIT', TASKSCOPE_STUCK_AFTER: '30s' })).toMatchObject({
    tracking: { mode: 'sampled', budget: 0.05 },
    contents: { deep: false, locals: false, all: true },
    signal: 'SIGQUIT',
    stuckAfterMs: 30_000,
  });
});

test.each([
  ['TASKSCOPE_BUDGET', '2'],
  ['TASKSCOPE_LOCALS', 'no thanks'],
  ['TASKSCOPE_FORMAT', 'constructor'],
  ['TASKSCOPE_SIGNAL', 'SIGKILL'],
  ['TASKSCOPE_BLOCKED_AFTER', '500'],
])('%s=%s is refused by name', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(name);
});
