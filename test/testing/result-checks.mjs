import { expect, test } from 'vitest';

const STORES = `
import { AsyncLocalStorage } from 'node:async_hooks';
const storage = new AsyncLocalStorage();
const see = (where) => console.log('seen: ' + where + ' has ' + storage.getStore());
// Before Node 24, what enterWith does depends on whether any async hook is on. This turns one on in both runs.
storage.run('', () => {});

const outer = new AsyncLocalStorage();
beforeEach(() => outer.enterWith('outer'));
test('at the top', () => console.log('seen: the test after a beforeEach of the file has ' + outer.getStore()));

describe('from beforeAll', () => {
  beforeAll(() => storage.enterWith('all'));
  test('after beforeAll', () => see('the test after beforeAll'));
});

describe('from beforeEach', () => {
  beforeEach(() => storage.enterWith('each'));
  afterEach(() => see('afterEach'));
  test('at once', () => see('the test after beforeEach'));
  test('later', async () => { await new Promise((resolve) => setTimeout(resolve, 1)); see('a later job'); });
  test('enters its own', () => storage.enterWith('own'));
});

describe('from an async beforeEach', () => {
  beforeEach(async () => { storage.enterWith('early'); await null; storage.enterWith('late'); });
  test('after an async beforeEach', () => see('the test after an async beforeEach'));
});
`;

/** Declares the test that runs a file with the adapter and without. `plain` are the options that leave it out. */
export function checkResults(runner, plain) {
  test('each test and hook sees the store of AsyncLocalStorage that it sees without the adapter', async () => {
    const seen = async (options) =>
      (await runner.run({ 'a.test.js': runner.prelude + STORES }, options)).output.match(/seen: [\w ]+/g);
    const [without, withIt] = await Promise.all([seen(plain), seen()]);
    expect(without).toHaveLength(8);
    expect(withIt).toEqual(without);
  });
}
