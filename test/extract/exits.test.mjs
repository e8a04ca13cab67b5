import { describe, expect, test } from 'vitest';
import { NODE_MAJOR } from '../support/program.mjs';
import { run, runCompiled, USING_FORMS } from './programs.mjs';

const LEASE = `
  import 'core-js/actual/async-disposable-stack/index.js';
  track();
  const stuck = () => new Promise((resolve) => (globalThis.wake ??= []).push(resolve));
  class Lease {
    constructor(isStuck) {
      this.isStuck = isStuck;
    }
    async [Symbol.asyncDispose]() {
      if (this.isStuck) await stuck(); // disposer
    }
  }
  async function outlines() {
    await settle();
    return snapshot().stacks.filter(({ frames }) => frames[0]?.contexts.length > 0).map(outline);
  }
`;
const DISPOSER = ['[Symbol.asyncDispose] @disposer', '-> promise'];
/** V8 and each compiler put the await of a disposer on a different line. */
const withoutFirstLine = (outlines) => outlines.map((lines) => lines.slice(1));

describe.each(USING_FORMS)('%s', (form) => {
  test("a task that is stuck in a disposer shows that one context as exiting, and the disposer's frames", async () => {
    const [outlines, isObject] = await runCompiled(
      form,
      `${LEASE}
      async function work(leases) {
        await using a = leases[0]; // a
        await using b = leases[1]; // b
        await using c = leases[2]; // c
        await null;
      }
      const leases = [0, 1, 2].map((stuck) => [0, 1, 2].map((index) => new Lease(index === stuck)));
      const tasks = leases.map(work);
      print([await outlines(), extract(tasks[1]).frames[0].contexts.map(({ object }, at) => object === leases[1][at])]);`,
    );
    expect(withoutFirstLine(outlines)).toEqual([
      ['  async using a @a exiting', ...DISPOSER],
      ['  async using a @a', '  async using b @b exiting', ...DISPOSER],
      ['  async using a @a', '  async using b @b', '  async using c @c exiting', ...DISPOSER],
    ]);
    expect(isObject).toEqual([true, true]);
  });

  test('a block is seen to be left by its end, by return and by throw, and not at its last await', async () => {
    const outlines = await runCompiled(
      form,
      `${LEASE}
      async function inner() {
        await using outer = new Lease(false); // outer
        {
          await using lease = new Lease(true); // inner
        }
        await null;
      }
      async function leaving(how) {
        await using lease = new Lease(true); // leaving
        if (how === 'return') return 1;
        if (how === 'throw') throw new Error();
        await stuck();
      }
      void [inner(), leaving('return'), leaving('throw'), leaving('wait')];
      print(await outlines());`,
    );
    expect(withoutFirstLine(outlines)).toEqual([
      ['  async using outer @outer', '  async using lease @inner exiting', ...DISPOSER],
      ['  async using lease @leaving exiting', ...DISPOSER],
      ['  async using lease @leaving exiting', ...DISPOSER],
      ['  async using lease @leaving', '-> promise'],
    ]);
  });

  test('a disposer that is no async function, or that calls one, is seen to be exiting', async () => {
    const outlines = await runCompiled(
      form,
      `${LEASE}
      async function close() {
        await stuck(); // close
      }
      async function work(dispose) {
        await using lease = { [Symbol.asyncDispose]: dispose }; // lease
        await settle();
      }
      void [work(stuck), work(close), work(() => close())];
      await settle();
      print(await outlines());`,
    );
    expect(withoutFirstLine(outlines)).toEqual([
      ['  async using lease @lease exiting', '-> promise'],
      ['  async using lease @lease exiting', 'close @close', '-> promise'],
      ['  async using lease @lease exiting', 'close @close', '-> promise'],
    ]);
  });

  test('an AsyncDisposableStack that is stuck is exiting, and waits on the entry that holds it up', async () => {
    const [context, text] = await runCompiled(
      form,
      `${LEASE}
      async function work() {
        await using stack = new AsyncDisposableStack();
        stack.defer(async () => {});
        stack.use(new Lease(true));
        await null;
      }
      const working = work();
      await settle();
      const stack = extract(working, { deep: false });
      print([stack.frames[0].contexts[0], stack.format()]);`,
    );
    expect(context).toMatchObject({ variableName: 'stack', isExiting: true });
    expect(text).toContain('await stuck(); // disposer');
  });
});

test.skipIf(NODE_MAJOR < 24)('deep follows a native AsyncDisposableStack to a later entry that is stuck', async () => {
  const [lines, findings] = await run(`${LEASE}
    async function work() {
      await using stack = new AsyncDisposableStack();
      stack.use(new Lease(true));
      stack.defer(async () => {});
    }
    work();
    await settle();
    const { stacks, findings } = snapshot({ deep: true });
    print([outline(stacks[0]), findings]);`);
  expect([lines.slice(-2), findings]).toEqual([DISPOSER, []]);
});

test("under tsx, a stuck disposer follows its caller with none of the compiler's frames between", async () => {
  const outlines = await runCompiled(
    'tsx',
    `${LEASE}
    async function work() {
      await using lease = new Lease(true); // lease
    }
    work();
    print(await outlines());`,
  );
  expect(outlines).toEqual([['work @lease', '  async using lease @lease exiting', ...DISPOSER]]);
});

test.each(USING_FORMS)('a last statement that waits for something else is no disposal (%s)', async (form) => {
  const outlines = await runCompiled(
    form,
    `${LEASE}
    async function* rows() {
      await stuck();
    }
    async function looping() {
      await using lease = new Lease(false);
      for await (const row of rows());
    }
    async function* delegating() {
      await using lease = new Lease(false);
      yield* rows();
    }
    async function awaiting(value) {
      await using lease = new Lease(false);
      await value;
    }
    async function returning() {
      await using lease = new Lease(false);
      return await rows().next();
    }
    void [looping(), delegating().next(), awaiting({ then: stuck }), awaiting(stuck()), returning()];
    print(await outlines());`,
  );
  expect(outlines.map((lines) => lines[1])).toEqual(Array(5).fill('  async using lease @'));
});

test("a task that leaves for await shows the loop as exiting, with the generator's finally block", async () => {
  const outlines = await run(`${LEASE}
    async function* rows() {
      try {
        yield 1;
      } finally { // finally
        await stuck(); // closing
      }
    }
    async function breaking() {
      for await (const row of rows()) { // loop
        break;
      }
    }
    async function returning() {
      for await (const row of rows()) { // loop
        if (row) return row;
        await settle();
      }
    }
    void [breaking(), returning()];
    print(await outlines());`);
  const expected = [
    '  async for-of row @loop exiting',
    'rows @closing',
    '  async finally @finally exiting',
    '-> promise',
  ];
  expect(withoutFirstLine(outlines)).toEqual([expected, expected]);
});
