import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { evaluate, NODE_MAJOR, ROOT, runNode, writeFiles } from '../support/program.mjs';

const PRELUDE = `
  import { AsyncLocalStorage, createHook } from 'node:async_hooks';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { isDeepStrictEqual } from 'node:util';
  import { promiseHooks } from 'node:v8';
  import { snapshot, task, track } from 'taskscope';
  const print = (value) => console.log(JSON.stringify(value));
  const storage = new AsyncLocalStorage();
`;

test.each([
  ['in full mode', `track();`],
  ['in sampled mode', `track({ mode: 'sampled' });`],
  ['after AsyncLocalStorage was enabled', `storage.enterWith(1); track();`],
  ['before AsyncLocalStorage is enabled', `track(); storage.enterWith(1);`],
])('a program survives the stack overflows that it catches, with the tracker started %s', async (_, start) => {
  const source = `${PRELUDE} ${start}
    const recursions = [
      async function calls() { await calls(); },
      function callbacks() { Promise.resolve().then(() => {}); callbacks(); },
      function ticks() { process.nextTick(() => {}); ticks(); },
      function unwinding() { try { return unwinding(); } catch (error) { return Promise.reject(error); } },
    ];
    process.on('unhandledRejection', () => {});
    const deeper = (levels, action) => (levels === 0 ? action() : deeper(levels - 1, action));
    let caught = 0;
    for (const levels of [0, 1, 2, 3]) {
      for (const recursion of recursions) {
        try { await deeper(levels, recursion); } catch (error) { caught += error instanceof RangeError; }
        await sleep(1);
      }
    }
    task('later', async function later() { await sleep(60_000, null, { ref: false }); });
    print({ caught, names: snapshot().stacks.map(({ frames }) => frames[0]?.functionName) });`;
  const { caught, names } = await evaluate(source, { flags: ['--stack-size=200'] });
  expect(caught).toBe(16);
  expect(names).toContain('later');
});

// From Node 24 on, two promises are never deeply equal.
test.runIf(NODE_MAJOR < 24).each(['make()', `task('named', make)`])(
  'promises that are equal without the tracker are equal with it: %s',
  async (call) => {
    const equal = await evaluate(`${PRELUDE} track();
    const makers = [() => Promise.resolve(1), () => Promise.resolve().then(() => 1), async () => await 1];
    const pairs = makers.map((make) => [make(), ${call}]);
    await sleep(1);
    print(pairs.map(([a, b]) => isDeepStrictEqual({ a }, { a: b })));`);
    expect(equal).toEqual([true, true, true]);
  },
);

test.each([
  'use(); track();',
  'track(); use();',
  'const tracker = track(); use(); tracker.stop();',
  'track().stop(); use();',
  'use(); track().stop(); track(); createHook({ init() {} }).enable();',
])("the program's own async hooks follow promises as they do without the tracker: %s", async (order) => {
  const cwd = writeFiles({
    'app.mjs': `${PRELUDE.replace('task, track }', 'track as start }')}
      const track = process.argv[3] ? start : () => ({ stop() {} });
      const { createHook: original } = promiseHooks;
      let jobs = 0;
      const use = () => (process.argv[2] === 'storage' ? storage.enterWith('store') : createHook({ before: () => jobs++ }).enable());
      ${order}
      await null;
      const earlier = jobs;
      await null;
      print([storage.getStore(), jobs - earlier, promiseHooks.createHook === original]);`,
  });
  const run = async (...args) => JSON.parse((await runNode(['app.mjs', ...args], { cwd })).stdout);
  expect(await Promise.all([run('storage', 'on'), run('before', 'on')])).toEqual([
    ['store', 0, true],
    [null, 1, true],
  ]);
});

test("in this Node, the timer that a socket sets is told from the program's own", async () => {
  const routine = await evaluate(`
    import { createHook } from 'node:async_hooks';
    import { Socket } from 'node:net';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { isRoutineResource } from '${pathToFileURL(join(ROOT, 'dist/track/resources.js')).href}';
    const routine = [];
    createHook({ init: (id, type, trigger, timer) => type === 'Timeout' && routine.push(isRoutineResource(type, timer)) }).enable();
    new Socket().setTimeout(60_000);
    setTimeout((() => {}).bind(), 1).unref();
    void sleep(1, undefined, { ref: false });
    console.log(JSON.stringify(routine));`);
  expect(routine).toEqual([true, false, false]);
});
