import { expect, test } from 'vitest';
import { NODE_MAJOR } from '../support/program.mjs';
import { run, runCompiled, USING_FORMS } from './programs.mjs';

const RESOURCES = `
  import 'core-js/actual/disposable-stack/index.js';
  class File {
    [Symbol.dispose]() {}
  }
  function* lock() {
    yield; // lock
  }
  function opened(generator) {
    generator.next();
    return { [Symbol.dispose]() {}, [Symbol.for('taskscope.unwrap')]: () => generator };
  }
  const started = (generator) => (generator.next(), generator);
`;

test.each([...USING_FORMS, 'minified esbuild'])(
  'a frame lists what it holds open, outermost first (%s)',
  async (form) => {
    const [lines, isObject, description] = await runCompiled(
      form,
      `${RESOURCES}
      const files = [new File(), new File()];
      function* work() {
        {
          using closed = new File();
        }
        using file = files[0]; // file
        try {
          for (const turn of lock()) { // loop
            using file = files[1]; // shadow
            using stack = new DisposableStack(); // stack
            stack.use(opened(lock())); // use
            stack.defer(() => {}); // defer
            yield; // here
            using later = new File();
          }
        } finally { // finally
          files.length = 0;
        }
      }
      const stack = extract(started(work()));
      const [file, , loop, shadow] = stack.frames[0].contexts;
      print([
        outline(stack),
        [file.object === files[0], shadow.object === files[1], loop.innerStack.root === loop.object],
        file.description,
      ]);`,
    );
    expect(lines).toEqual([
      'work @here',
      '  using file @file',
      '  finally @finally',
      '  for-of turn @loop',
      '    lock @lock',
      '  using file @shadow',
      '  using stack @stack',
      '    entry @use',
      '      lock @lock',
      '    entry @defer',
    ]);
    expect(isObject).toEqual([true, true, true]);
    if (form !== 'minified esbuild') expect(description).toBe('File');
  },
);

test("a task's frame has its contexts in a snapshot, and their objects in extract and in a deep one", async () => {
  const [listed, ...live] = await runCompiled(
    USING_FORMS.at(-1),
    `${RESOURCES} track();
      async function work() {
        await using held = opened(lock()); // held
        await new Promise((resolve) => (globalThis.wake = resolve)); // here
        console.error();
      }
      const working = work();
      print([snapshot().stacks[0], extract(working), snapshot({ deep: true }).stacks[0]].map(outline));`,
  );
  expect(listed).toEqual(['work @here', '  async using held @held', '-> promise']);
  for (const lines of live)
    expect(lines).toEqual(['work @here', '  async using held @held', '    lock @lock', '-> promise']);
});

test('compiled using is recognised with no source map', async () => {
  const contexts = await runCompiled(
    'tsc with no source map',
    `${RESOURCES}
    function* work() {
      using file = new File();
      yield;
    }
    print(extract(started(work())).frames[0].contexts);`,
  );
  expect(contexts).toMatchObject([{ kind: 'using', variableName: 'file', description: 'File' }]);
});

test.each(USING_FORMS)('a using declaration of null holds nothing (%s)', async (form) => {
  const lines = await runCompiled(
    form,
    `${RESOURCES}
    function* work(absent) {
      using nothing = absent;
      using held = opened(lock()); // held
      yield; // here
    }
    print(outline(extract(started(work(null)))));`,
  );
  expect(lines).toEqual(['work @here', '  using held @held', '    lock @lock']);
});

test('a finally block is pending in its try and its catch, and exiting inside it', async () => {
  const printed = await run(`
    function* work() {
      try {
        yield; // try
        throw new Error();
      } catch {
        yield; // catch
      } finally { // finally
        yield; // inside
      }
      yield; // after
    }
    const generator = work();
    print([1, 2, 3, 4].map(() => (generator.next(), outline(extract(generator)))));`);
  expect(printed).toEqual([
    ['work @try', '  finally @finally'],
    ['work @catch', '  finally @finally'],
    ['work @inside', '  finally @finally exiting'],
    ['work @after'],
  ]);
});

test('nested loops each get their own iterator, and contexts: false leaves them out', async () => {
  const [lines, bare, json] = await run(`${RESOURCES}
    function* rows() {
      yield; // rows
    }
    function* work(list) {
      for (const done of rows());
      const named = rows();
      for (const row of named) // named
        for (const item of list) // list
          for (const { length } of ['secret']) // literal
            for (const turn of lock()) yield; // here
    }
    const generator = started(work(['secret']));
    print([outline(extract(generator)), outline(extract(generator, { contexts: false })), extract(generator)]);`);
  expect(lines).toEqual([
    'work @here',
    '  for-of row @named',
    '    rows @rows',
    '  for-of item @list',
    '  for-of @literal',
    '  for-of turn @here',
    '    lock @lock',
  ]);
  expect(bare).toEqual(['work @here']);
  expect(JSON.stringify(json)).not.toContain('"object"');
});

test('contexts that hold each other, or nest without end, are cut off', async () => {
  const [ring, depth, leaf] = await runCompiled(
    'esbuild',
    `${RESOURCES}
    function* selfish() {
      using own = { [Symbol.dispose]() {}, [Symbol.for('taskscope.unwrap')]: () => generator }; // own
      yield; // here
    }
    const generator = started(selfish());
    function* walk(depth) {
      for (const item of depth > 0 ? walk(depth - 1) : [0]) yield item;
    }
    let stack = extract(started(walk(300)));
    let depth = 0;
    for (stack.format(); stack.frames.length > 0; depth++) stack = stack.frames[0].contexts[0].innerStack;
    print([outline(extract(generator)), depth, stack.leaf.description]);`,
  );
  expect(ring).toEqual(['selfish @here', '  using own @own']);
  expect([depth, leaf]).toEqual([100, expect.stringContaining('more than 100 levels')]);
});

test.skipIf(NODE_MAJOR < 24)('a native DisposableStack lists the entries that other code added too', async () => {
  const [lines, descriptions] = await run(`${RESOURCES}
    function fill(stack) {
      stack.defer(function flush() {});
      stack.use(new DisposableStack()).use(started(lock()));
      return stack;
    }
    function* work() {
      using stack = new DisposableStack(); // stack
      const file = stack.use(new File()); // file
      fill(stack).use(stack);
      yield; // here
    }
    const stack = extract(started(work()));
    print([outline(stack), stack.frames[0].contexts[0].children.map(({ description }) => description)]);`);
  expect(lines).toEqual([
    'work @here',
    '  using stack @stack',
    '    entry file @file',
    '    entry @',
    '    entry @',
    '      entry @',
    '        lock @lock',
    '    entry @',
  ]);
  expect(descriptions).toEqual(['File', 'callback flush', 'DisposableStack', 'DisposableStack']);
});

test('a DisposableStack that was written by hand gives up its resources', async () => {
  const lines = await runCompiled(
    'esbuild',
    `${RESOURCES}
    class DisposableStack {
      #entries = [];
      use(value) { this.#entries.push({ value }); }
      defer(callback) { this.#entries.push(callback); }
      [Symbol.dispose]() {}
    }
    function* work() {
      const other = opened(lock());
      using stack = new DisposableStack(); // stack
      stack.defer(() => other); // defer
      stack.use(opened(lock())); // use
      yield; // here
    }
    print(outline(extract(started(work()))));`,
  );
  expect(lines).toEqual([
    'work @here',
    '  using stack @stack',
    '    entry @defer',
    '    entry @use',
    '      lock @lock',
  ]);
});
