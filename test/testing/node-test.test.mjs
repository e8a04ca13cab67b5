import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lineOf, NODE_MAJOR, ROOT, runNode, startNode, writeFiles } from '../support/program.mjs';
import { checkResults } from './result-checks.mjs';
import { nodeTest, once } from './runners.mjs';

const ADAPTER = `--import=${import.meta.resolve('taskscope/node-test')}`;
const IMPORTS = `import { after, before, describe, test } from 'node:test'; import { setTimeout as delay } from 'node:timers/promises';`;
const runSource = (source, options) => nodeTest.run({ 'a.test.mjs': IMPORTS + source }, options);

const FEATURES = `
import timers from 'node:timers/promises';
const alive = setInterval(() => {}, 1000);
after(() => clearInterval(alive));

test('parent', { timeout: 200 }, async (t) => {
  await t.test('child', async () => {
    await delay(60_000); // child
  });
});

describe('suite', { timeout: 200 }, () => {
  test('in the suite', async () => {
    await delay(60_000); // suite
  });
});

test('takes done', { timeout: 200 }, (t, done) => {
  setTimeout(done, 60_000); // done
});

test('calls done', function (t, done) { done(this === t ? undefined : new Error('another this')); });

test('polls', { timeout: 200 }, async (t) => {
  await t.waitFor?.(() => { throw new Error('not yet'); }, { timeout: 60_000 });
});

test('reads its error', { timeout: 200 }, async (t) => {
  t.after(() => console.log('the hook saw: ' + JSON.stringify(t.error.cause)));
  await delay(60_000);
});

test('mocked promises', { timeout: 200 }, async (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  await timers.setTimeout(1000);
});
`;
const run = once(() => runSource(FEATURES));
const at = (label) => `a.test.mjs:${lineOf(FEATURES, label)}`;

test('a test that waits for a subtest has its tree below it, and nothing else', async () => {
  const { message } = (await run()).tests.parent;
  expect(message).toMatch(/╚ a subtest\n +└─ task "parent > child"/);
  expect(message).toContain(at('child'));
});

test('a suite that times out shows the tests that were running', async () => {
  expect((await run()).tests.suite.message).toContain(at('suite'));
});

test('a test that takes done works as before, and shows what could still call it', async () => {
  const { tests } = await run();
  expect(tests['calls done'].passed).toBe(true);
  expect(tests['takes done'].message).toMatch(new RegExp(`timer, fires in .*\n.*${at('done')}`));
});

test.runIf(NODE_MAJOR >= 22)('a wait in t.waitFor() is no subtest', async () => {
  expect((await run()).tests.polls.message).toMatch(/╚ (?!a subtest)/);
});

test('a hook sees the error that node:test made', async () => {
  expect((await run()).output).toContain('the hook saw: "test timed out after 200ms"');
});

test.runIf(NODE_MAJOR >= 26)('expectFailure matches the error that node:test made', async () => {
  const { tests } = await runSource(`
    const stuck = () => delay(60_000);
    const expecting = (expectFailure) => ({ timeout: 50, expectFailure });
    test('its end', expecting(/after 50ms$/), stuck);
    test('its cause', expecting({ cause: 'test timed out after 50ms' }), stuck);
    test('a word of the tree', expecting(/fires in/), stuck);
    describe('hooked', () => {
      test.beforeEach(stuck, { timeout: 50 });
      test('the cause of a hook', expecting({ cause: 'test timed out after 50ms' }), () => {});
    });`);
  const passed = ['its end', 'its cause', 'a word of the tree', 'the cause of a hook'].map(
    (name) => tests[name].passed,
  );
  expect(passed).toEqual([true, true, false, true]);
});

test('an after hook of the file is explained', async () => {
  const source = `\ntest('passes', () => {});\nafter(async () => { await delay(60_000); }, { timeout: 50 });`;
  expect((await runSource(source)).output).toContain('╠ <anonymous> at a.test.mjs:3');
});

checkResults(nodeTest, { hasAdapter: false });

test('a mocked timers/promises is named', async () => {
  expect((await run()).tests['mocked promises'].message).toContain('fake timer that nobody advanced');
});

test.runIf(NODE_MAJOR < 24)('a test that is cancelled because the event loop ran dry is explained', async () => {
  const source = `\nawait test('stuck', async () => {\n  await new Promise(() => {}); // stuck\n});`;
  const { tests, output } = await runSource(source, { args: [] });
  expect(tests.stuck.message).toMatch(/event loop has already resolved[^]*╠ <anonymous> at a\.test\.mjs:3/);
  expect(output).not.toContain('left work running');
});

test.runIf(NODE_MAJOR < 24)('a test that is cancelled behind a stuck hook shows the hook', async () => {
  const source = `\ntest.beforeEach(async () => {\n  await new Promise(() => {});\n});\nawait test('waits', () => {});`;
  const { tests } = await runSource(source, { args: [] });
  expect(tests.waits.message).toMatch(/task "beforeEach hook"[^]*a\.test\.mjs:3/);
});

test.runIf(NODE_MAJOR < 24)('the running test is shown before --test-timeout ends the whole file', async () => {
  const cwd = writeFiles({ 'a.test.mjs': `${IMPORTS}\ntest('slow', async () => { await delay(600_000); });` });
  // As the parent starts it, but with no parent to race against on a loaded machine.
  const { printed } = startNode([ADAPTER, '--test-timeout', '1000', 'a.test.mjs'], {
    cwd,
    env: { NODE_TEST_CONTEXT: 'child' },
  });
  const [text] = await printed(/about to reach its time limit of 1000 ms[^]*╚.*/, 'stderr');
  expect(text).toContain('╠ <anonymous> at a.test.mjs:2');
});

test.runIf(NODE_MAJOR >= 24)('a test that node:test would wait for in silence for ever is shown', async () => {
  const cwd = writeFiles({ 'a.test.mjs': `${IMPORTS}\ntest('stuck', async () => { await new Promise(() => {}); });` });
  const [text] = await startNode([ADAPTER, 'a.test.mjs'], { cwd }).printed(/ran dry[^]*╚.*/, 'stderr');
  expect(text).toContain('╠ <anonymous> at a.test.mjs:2');
});

test('a file that a leak holds open is told so while it hangs', async () => {
  const cwd = writeFiles({ 'a.test.mjs': `${IMPORTS}\ntest('ticks', () => void setInterval(() => {}, 1000));` });
  const { printed, child } = startNode([ADAPTER, 'a.test.mjs'], { cwd });
  await printed(/Started by the test "ticks":\n +interval of .*a\.test\.mjs:2/, 'stderr');
  expect(child.exitCode).toBe(null);
});

test('with TASKSCOPE_LEAKS=fail a file that a leak holds open ends, with its results', async () => {
  const source = `\ntest('ticks', () => void setInterval(() => {}, 1000));`;
  const { code, tests } = await runSource(source, { args: [], env: { TASKSCOPE_LEAKS: 'fail' } });
  expect([code, tests.ticks.passed]).toEqual([1, true]);
});

test('a file that has more tests to come has not ended', async () => {
  const source = `
    const timer = setInterval(() => {}, 1000);
    await test('first', () => {});
    await delay(1200);
    await test('second', () => clearInterval(timer));`;
  const { code, tests, output } = await runSource(source, { args: [], env: { TASKSCOPE_LEAKS: 'fail' } });
  expect(output).not.toContain('taskscope:');
  expect([code, tests.second.passed]).toEqual([0, true]);
});

test('a file that declares a test when a slow request calls back has not ended', async () => {
  const source = `
    import { pbkdf2 } from 'node:crypto';
    test('first', () => {});
    const end = Date.now() + 1200;
    const work = () => (Date.now() < end ? pbkdf2('', '', 50_000, 8, 'sha1', work) : test('second', () => {}));
    work();`;
  const { code, tests, output } = await runSource(source, { args: [], env: { TASKSCOPE_LEAKS: 'fail' } });
  expect(output).not.toContain('taskscope:');
  expect([code, tests.second.passed]).toEqual([0, true]);
});

test('a process that inherits the adapter and runs no test prints nothing', async () => {
  const ended = await runNode([ADAPTER, '-e', 'setInterval(() => {}, 1000); process.exit()']);
  expect(ended).toMatchObject({ code: 0, stderr: '' });
});

test('a bad TASKSCOPE_LEAKS is refused by name', async () => {
  const { stderr } = await runNode([ADAPTER, '-e', ''], { env: { TASKSCOPE_LEAKS: 'yes' } });
  expect(stderr).toContain('TASKSCOPE_LEAKS must be one of report, fail, off, not "yes"');
});

test("some of Fastify's own tests print the same with the adapter as without", async () => {
  const files = ['inject', 'promises'].map((name) => `test/${name}.test.js`);
  const print = async (flags, file) => {
    const ended = await runNode([...flags, '--test-reporter=tap', file], { cwd: join(ROOT, 'node_modules/fastify') });
    return { ...ended, stdout: ended.stdout.replace(/duration_ms.*/g, '') };
  };
  for (const file of files) {
    const plain = await print([], file);
    expect(plain.stdout).toMatch(/# pass [1-9]/);
    expect(await print([ADAPTER], file)).toEqual(plain);
  }
});

test.runIf(NODE_MAJOR >= 22)('without isolation a leak belongs to the file that made it', async () => {
  const cwd = writeFiles({
    'a.test.mjs': `${IMPORTS}\ndescribe('first', () => test('slow', { timeout: 50 }, async () => { await delay(60_000); }));`,
    'b.test.mjs': `${IMPORTS}\ntest('ticks', () => void setInterval(() => {}, 1000));`,
    'c.test.mjs': `${IMPORTS}\nsetInterval(() => {}, 1000); test('tidy too', () => {});`,
  });
  const flag = `--${NODE_MAJOR < 24 ? 'experimental-' : ''}test-isolation=none`;
  const { stdout, stderr } = await runNode([ADAPTER, '--test', flag, '--test-force-exit'], { cwd });
  expect(stderr).toMatch(/b\.test\.mjs left work running or open\.\n\nStarted by the test "ticks"/);
  expect(stderr).toMatch(/c\.test\.mjs left work running or open\.\n\nStarted outside any test/);
  expect(stderr).not.toContain('a.test.mjs');
  expect(stdout).toContain('╠ <anonymous> at a.test.mjs:2');
});
