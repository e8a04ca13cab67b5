import { expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { once } from './runners.mjs';
import { STORE, TIMEOUTS } from './suites.mjs';

const inTest = (label) => `a.test.ts:${lineOf(TIMEOUTS, label)}\n`;
const inStore = (name) => `${name} at store.ts:${lineOf(STORE, name)}\n`;

/** Declares the tests of what a runner says about a timeout. They all read one run. */
export function checkTimeouts(runner) {
  const run = once(() => runner.run({ 'store.ts': STORE, 'a.test.ts': runner.prelude + TIMEOUTS }));
  const messageOf = async (name) => (await run()).tests[name].message;

  test('a timeout shows each await down to the leaf, in the TypeScript lines', async () => {
    const message = await messageOf('deep');
    expect(message).toMatch(/timed out|Exceeded timeout/);
    const places = [`<anonymous> at ${inTest('deep')}`, inStore('load'), inStore('query')];
    expect(message.match(/(?<=╠ ).*\n/g)).toEqual(places);
    expect(message).toContain('const row: Row = await query();');
    expect(message).toContain(`╚ promise made at store.ts:${lineOf(STORE, 'query')}`);
  });

  test('the tree is printed where the runner prints the failure', async () => {
    expect((await run()).output).toContain(`╠ <anonymous> at ${inTest('deep')}`);
  });

  test('other results are as they were', async () => {
    const { tests, code } = await run();
    expect(code).toBe(1);
    expect(tests.passes).toEqual({ passed: true, message: '' });
    expect(tests.throws.message).toMatch(/^Error: plain failure\n\s+at .*a\.test\.ts:\d+/);
  });

  test('no tree has a frame or a handle of the runner, or a label of ours', async () => {
    const lines = (await run()).output.split('\n').filter((line) => /[╠╚├└]|task "/.test(line));
    expect(lines.length).toBeGreaterThan(50);
    expect(lines.filter((line) => /node_modules|node:|taskscope/.test(line))).toEqual([]);
    expect(await messageOf('deep')).not.toMatch(/timer|spawned/);
  });

  test('a member of Promise.all is followed to its timer', async () => {
    expect(await messageOf('timer')).toMatch(/Promise\.all, 1 of 2 pending\n.*timer, fires in/);
  });

  test('a test that only returns a promise shows where that was made', async () => {
    expect(await messageOf('returns')).toContain(`promise made at ${inTest('returns').trim()}`);
  });

  test('a wait on work that began outside the test is followed into it', async () => {
    expect(await messageOf('shared')).toContain(inTest('shared'));
    expect(await messageOf('shared')).toContain(inStore('query'));
  });

  test('what the test started and does not wait for is in its tree, and in no later one', async () => {
    expect(await messageOf('spawns')).toContain('background at a.test.ts');
    expect(await messageOf('spawns')).toContain(inTest('interval'));
    expect(await messageOf('left one')).not.toMatch(/background|interval/);
  });

  test('concurrent tests each get their own tasks', async () => {
    const functions = async (name) => (await messageOf(name)).match(/(?<=╠ )\w+/g);
    expect(await functions('left one')).toEqual(['left', 'query']);
    expect(await functions('right one')).toEqual(['right', 'query']);
  });

  test('a fake timer is named, and a real one is not taken for it', async () => {
    expect(await messageOf('fake')).toContain('╚ fake timer that nobody advanced');
    expect(await messageOf('fake')).toMatch(
      new RegExp(
        `▲ likely fake timer: .*\n +The timer was set at store.ts:${lineOf(STORE, 'sleep')}\\. The clock was faked at a.test.ts:\\d+`,
      ),
    );
    expect(await messageOf('real under fake')).toMatch(/^(?![^]*▲)[^]*note: Fake timers are on/);
    expect(await messageOf('real under fake')).toContain('╚ timer, fires ');
  });

  test('a wait that may depend on the fake clock leads with the state of the clock', async () => {
    expect(await messageOf('debounced')).toMatch(
      /▲ likely fake timer: .* waits while the clock is faked\.\n[^]*╚ promise made at/,
    );
    expect(await messageOf('deep')).not.toContain('Fake timers');
  });

  test('a wait that the heap was not read for says how to have it read', async () => {
    expect(await messageOf('released later')).toContain('run it with TASKSCOPE_DEEP=1');
    expect(await messageOf('timer')).not.toContain('TASKSCOPE_DEEP');
  });

  test('the tree is read before afterEach cleans up', async () => {
    expect(await messageOf('released later')).toContain(inStore('query'));
  });

  test.each(['beforeEach', 'beforeAll', 'afterAll'])('a stuck %s hook is explained', async (hook) => {
    expect((await run()).output).toContain(`╠ <anonymous> at ${inTest(hook)}`);
  });

  test('the tasks that a timeout has shown are not told again as leaks', async () => {
    expect((await run()).output).not.toContain('Started by');
  });
}
