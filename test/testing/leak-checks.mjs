import { expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { once } from './runners.mjs';
import { CLEAN, LEAKY, STORE } from './suites.mjs';

/** Declares the tests of what a runner says at the end of a file. */
export function checkLeaks(runner) {
  const files = { 'store.ts': STORE, 'leaky.test.ts': runner.prelude + LEAKY };
  const clean = { 'store.ts': STORE, 'clean.test.ts': runner.prelude + CLEAN };
  const failing = { env: { TASKSCOPE_LEAKS: 'fail' } };
  const run = once(() => runner.run(files));
  const sectionOf = async (heading) =>
    (await run()).output.split(/^\s*Started /m).find((part) => part.startsWith(heading));
  const at = (label) => `leaky.test.ts:${lineOf(LEAKY, label)}\n`;

  test('each leak is listed under the test that started it', async () => {
    expect((await run()).output).toContain('taskscope: leaky.test.ts left work running or open.');
    expect(await sectionOf('by the test "listens"')).toMatch(/server listening on 127\.0\.0\.1/);
    expect(await sectionOf('by the test "listens"')).toContain(at('server'));
    expect(await sectionOf('by the test "polls"')).toContain(`poll at ${at('poll')}`);
    expect(await sectionOf('by the test "forgets"')).toContain(`query at store.ts:${lineOf(STORE, 'query')}`);
    expect(await sectionOf('outside any test')).toContain(at('module'));
    expect((await run()).output.match(/^\s*Started /gm)).toHaveLength(4);
  });

  test('a leak fails nothing by default', async () => {
    expect((await run()).code).toBe(0);
  });

  test('TASKSCOPE_LEAKS=fail fails the file, and none of its tests', async () => {
    const { code, output, tests } = await runner.run(files, failing);
    expect(code).toBe(1);
    expect(output).toContain('Started by the test "listens"');
    expect(tests.listens.passed).toBe(true);
  });

  test('losers of races, unreferenced timers, idle sockets and what is closing are no leaks', async () => {
    const { code, output, tests } = await runner.run(clean, failing);
    expect(output).not.toMatch(/taskscope:/);
    expect(Object.values(tests).map(({ passed }) => passed)).toEqual(Array(6).fill(true));
    expect(code).toBe(0);
  });
}
