import { expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { checkResults } from './result-checks.mjs';
import { once, vitest } from './runners.mjs';
import { STORE } from './suites.mjs';

const FEATURES = `
import { aroundAll, aroundEach, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { setTimeout as delay } from 'node:timers/promises';
import { kept, load, sleep } from './store';

test('heeds its signal', async ({ signal }) => {
  await delay(60_000, undefined, { signal }); // signal
});

test('retried', { retry: 1 }, async ({ task }) => {
  if (task.result.retryCount === 0) await load(); // first try
  await load(); // second try
});

const secondPasses = async ({ task }) => { if (task.result.retryCount === 0) await load(); };
test('retried for its message', { retry: { count: 1, condition: /"testTimeout"\\.$/ } }, secondPasses);
test('not retried for a word of its tree', { retry: { count: 1, condition: /store/ } }, secondPasses);

test('sees its own error', async ({ onTestFailed }) => {
  onTestFailed(({ task }) => console.log('the listener saw a tree: ' + task.result.errors[0].message.includes('╠')));
  await load();
});

test('is fake', async ({ onTestFinished }) => {
  onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers();
  const slept = sleep(5000);
  vi.advanceTimersByTime(1000);
  await slept;
});

test('advances too soon', async ({ onTestFinished }) => {
  onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers();
  const slept = Promise.resolve().then(() => sleep(5000));
  vi.advanceTimersByTime(5000);
  await slept;
});

test('has a fake time limit', async ({ onTestFinished }) => {
  onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers();
  await new Promise((resolve, reject) => { setTimeout(reject, 5000); kept.push(resolve); });
});

test('has a clock that runs', async ({ onTestFinished }) => {
  onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers({ shouldAdvanceTime: true });
  await sleep(60_000);
});

test.fails('meant to fail', async () => { await load(); });

test('resolves', async () => {
  await expect(load()).resolves.toBe(1); // resolves
});

const withDatabase = test.extend({
  database: async ({}, use) => {
    await use(await load()); // fixture
  },
  number: async ({}, use) => use(7),
});
withDatabase('stuck fixture', ({ database }) => {});
withDatabase('working fixture', { timeout: 60_000 }, ({ number }) => expect(number).toBe(7));

test('stuck listener', () => {
  onTestFinished(async () => {
    await load(); // listener
  });
});

test('busy', () => { for (const end = Date.now() + 300; Date.now() < end; ); });

describe('each', () => {
  beforeEach(() => async () => {
    await load(); // clean-up of each
  });
  test('stuck clean-up', () => {});
});

describe('all', () => {
  beforeAll(() => async () => {
    await load(); // clean-up of all
  });
  test('before a stuck clean-up', () => {});
});

describe('around each', () => {
  aroundEach(async (run) => {
    await load(); // aroundEach
    await run();
  });
  test('inside a stuck aroundEach', () => {});
});

describe('around all', () => {
  aroundAll(async (run) => {
    await run();
    await load(); // aroundAll
  });
  test('inside a stuck aroundAll', () => {});
});

test('throws', () => { throw new Error('plain'); });
`;

const leaky = (name) => `import { test } from 'vitest';\ntest('${name}', () => void setInterval(() => {}, 60_000));`;

/** Declares the tests of what only Vitest has. `where` picks the copy of Vitest. */
export function checkVitest(where) {
  const runner = vitest('forks', where);
  const config = { testTimeout: 200, hookTimeout: 200 };
  const run = once(() => runner.run({ 'store.ts': STORE, 'a.test.ts': FEATURES }, { config }));
  const at = (label) => new RegExp(`╠ .* at a\\.test\\.ts:${lineOf(FEATURES, label)}\n`);

  test.each([
    ['work that the abort signal ends', 'heeds its signal', 'signal'],
    ['the first try of a retried test', 'retried', 'first try'],
    ['the second try of a retried test', 'retried', 'second try'],
    ['a wait through expect().resolves', 'resolves', 'resolves'],
    ['a fixture', 'stuck fixture', 'fixture'],
    ['an onTestFinished listener', 'stuck listener', 'listener'],
    ['the clean-up of a beforeEach', 'stuck clean-up', 'clean-up of each'],
    ['an aroundEach hook', 'inside a stuck aroundEach', 'aroundEach'],
  ])('a timeout shows %s', async (_what, name, label) => {
    expect((await run()).tests[name].message).toMatch(at(label));
  });

  test.each(['clean-up of all', 'aroundAll'])('a timeout in a suite shows its %s', async (label) => {
    expect((await run()).output).toMatch(at(label));
  });

  test('the tree goes on through expect().resolves to the leaf', async () => {
    expect((await run()).tests.resolves.message).toContain(`query at store.ts:${lineOf(STORE, 'query')}`);
  });

  test('a test that was only busy is said to wait for nothing', async () => {
    expect((await run()).tests.busy.message).toContain('nothing that it started is waiting or open');
  });

  checkResults(runner, { config: { setupFiles: [] } });

  test("a retry's condition and a test's listener see the error that Vitest made", async () => {
    const { tests, output } = await run();
    expect(tests['retried for its message'].passed).toBe(true);
    expect(tests['not retried for a word of its tree'].passed).toBe(false);
    expect(output).toContain('the listener saw a tree: false');
  });

  test('a fake timer is blamed only for what is known of it', async () => {
    const { tests } = await run();
    expect(tests['is fake'].message).toContain('╚ fake timer that nobody advanced far enough, due in 4.0 s');
    expect(tests['has a fake time limit'].message).toMatch(/Fake timers are on[^]*╚ promise made at/);
    expect(tests['advances too soon'].message).toMatch(/was set at store\.ts:\d+, after the clock last moved\./);
    expect(tests['has a clock that runs'].message).toContain('╚ fake timer on a clock that advances by itself');
  });

  test('test.fails and fixtures work as before, and an error has no frame of ours', async () => {
    const { tests } = await run();
    expect([tests['meant to fail'].passed, tests['working fixture'].passed]).toEqual([true, true]);
    expect(tests.throws.message).toMatch(/^Error: plain/);
    expect(tests.throws.message).not.toMatch(/(src|dist).testing/);
  });

  test.each([
    ['without isolation', { isolate: false, maxWorkers: 1 }],
    ['in a vm pool', { pool: 'vmThreads', maxWorkers: 1 }],
  ])('%s each file is told of its own leaks only', async (_how, config) => {
    const files = { 'a.test.js': leaky('one'), 'b.test.js': leaky('two'), 'c.test.js': 'throw new Error("broken")' };
    const { stderr } = await runner.run(files, { config });
    const told = [...stderr.matchAll(/taskscope: (\S+) left|Started by the test "(\w+)"/g)].map(
      ([, file, name]) => file ?? name,
    );
    expect(['a.test.js one b.test.js two', 'b.test.js two a.test.js one']).toContain(told.join(' '));
  });

  test('a timeout is explained under jsdom, with node:fs mocked', async () => {
    const source = `import { test, vi } from 'vitest'; import { load } from './store'; vi.mock('node:fs');
      test('stuck', async () => { document.title = 'a page'; await load(); });`;
    const files = { 'store.ts': STORE, 'a.test.ts': source };
    const { tests } = await runner.run(files, { config: { ...config, environment: 'jsdom' } });
    expect(tests.stuck.message).toContain(`query at store.ts:${lineOf(STORE, 'query')}\n`);
  });

  test('the leak policy can be set in the configuration', async () => {
    const { code, output } = await runner.run(
      { 'a.test.js': leaky('one') },
      { config: { env: { TASKSCOPE_LEAKS: 'off' } } },
    );
    expect(output).not.toContain('taskscope:');
    expect(code).toBe(0);
  });
}
