import { expect, test } from 'vitest';
import { NODE_MAJOR } from '../support/program.mjs';
import { run, runCompiled } from './programs.mjs';

const NESTED = `
  function* inner() {
    yield 1; // inner
    yield 2;
  }
  function* middle() {
    const held = inner();
    yield* held; // middle
  }
  function* outer() {
    yield* middle(); // outer
  }
  const generator = outer();
  generator.next();
`;

test('follows yield* whether or not the delegate is in a variable, and resumes nothing', async () => {
  const printed = await run(`${NESTED}
    const stack = extract(generator);
    print([outline(stack), stack.root === generator, [...stack].map(({ kind }) => kind), [...generator]]);`);
  expect(printed).toEqual([['outer @outer', 'middle @middle', 'inner @inner'], true, ['yield', 'yield', 'yield'], [2]]);
});

test('gives the original lines and names of minified code', async () => {
  const printed = await runCompiled('minified esbuild', `${NESTED} print(outline(extract(generator)));`);
  expect(printed).toEqual(['outer @outer', 'middle @middle', 'inner @inner']);
});

test('tells apart a generator that has not started, is running and has finished', async () => {
  const printed = await run(`
    function* steps() { // start
      yield look(); // calling
    }
    function look() {
      return outline(extract(generator)); // looking
    }
    const generator = steps();
    const before = outline(extract(generator));
    const [during] = [...generator];
    print([before, during, outline(extract(generator))]);`);
  expect(printed).toEqual([
    ['steps @start', '-> not-started'],
    ['steps @calling', 'look @looking', '-> running'],
    ['-> finished'],
  ]);
});

test('does not guess which of two running calls of one function is the generator', async () => {
  const printed = await run(`
    function* walk(depth) { // start
      if (depth > 0) yield* walk(depth - 1);
      else yield extract(generator);
    }
    const generator = walk(1);
    const stack = generator.next().value;
    print([outline(stack), stack.frames[0].approximate]);`);
  expect(printed).toEqual([['walk @start', '-> running'], true]);
});

test('ends in the iterator where the delegate is no generator, and follows an iterable to its generator', async () => {
  const printed = await run(`
    class Tree {
      *[Symbol.iterator]() {
        yield* [1, 2]; // array
      }
    }
    function* outer(tree) {
      yield* tree; // outer
    }
    const generator = outer(new Tree());
    generator.next();
    const stack = extract(generator);
    print([outline(stack), stack.frames[1].className, stack.leaf.description, stack.leaf.value.next().value]);`);
  expect(printed).toEqual([['outer @outer', '[Symbol.iterator] @array', '-> value'], 'Tree', 'Array Iterator', 2]);
});

test('follows a recursion of yield* that is 500 deep', async () => {
  const printed = await run(`
    function* down(depth) {
      if (depth > 0) yield* down(depth - 1);
      else yield;
    }
    const generator = down(500);
    generator.next();
    const { frames, leaf, error } = extract(generator);
    print([frames.length, frames.at(-1).source, leaf, error]);`);
  expect(printed).toEqual([501, 'else yield;', null, null]);
});

test('over the stated heap size, marks a delegate unknown and points to deep, which finds it', async () => {
  const [plain, description, deep] = await run(`${NESTED}
    globalThis.ballast = Array.from({ length: 70 }, () => new Array(2 ** 17).fill(0.5));
    const stack = extract(generator);
    print([outline(stack), stack.leaf.description, outline(extract(generator, { deep: true }))]);`);
  expect(plain).toEqual(['outer @outer', '-> unknown']);
  expect(description).toMatch(/over 64 MiB.*deep: true/);
  expect(deep).toEqual(['outer @outer', 'middle @middle', 'inner @inner']);
});

test('with deep: false, follows only the delegates that are in variables', async () => {
  const printed = await run(`${NESTED}
    const other = middle();
    other.next();
    print([generator, other].map((each) => outline(extract(each, { deep: false }))));`);
  expect(printed).toEqual([
    ['outer @outer', '-> unknown'],
    ['middle @middle', 'inner @inner'],
  ]);
});

test('shows locals as short previews, and only when asked', async () => {
  const [plain, locals, text] = await run(`
    function* login(user) {
      const password = 'hunter2';
      const long = 'x'.repeat(10_000);
      yield;
    }
    const generator = login({ id: 7, get trap() { throw new Error('ran'); } });
    generator.next();
    const stack = extract(generator, { locals: true });
    print([extract(generator), stack.frames[0].locals, stack.format()]);`);
  expect(JSON.stringify(plain)).not.toMatch(/hunter2|locals/);
  expect(locals).toMatchObject({ user: '{ id: 7, trap: [Getter] }', password: "'hunter2'" });
  expect(locals.long.length).toBeLessThanOrEqual(100);
  expect(text).toContain("password = 'hunter2'");
});

const ASYNC = `
  async function fetchPage() {
    await never; // fetch
  }
  async function* pages() {
    yield 1; // first
    await fetchPage(); // pages
  }
  async function* rows() {
    for await (const page of pages()) yield page; // rows
  }
  async function* all() {
    yield* rows(); // all
  }
  const generator = all();
  await generator.next();
  const idle = outline(extract(generator));
  generator.next();
  await settle();
  print([idle, outline(extract(generator))]);
`;
const LOOP = ['all @all', 'rows @rows', '  async for-of page @rows'];

test('follows async generators through yield* and for await with no tracker', async () => {
  expect(await run(ASYNC)).toEqual([
    [...LOOP, '    pages @first'],
    [...LOOP, 'pages @pages', '-> unknown'],
  ]);
});

test('with a tracker, goes on into what an async generator awaits', async () => {
  const [, waiting] = await run(`track(); ${ASYNC}`);
  expect(waiting).toEqual([...LOOP, 'pages @pages', 'fetchPage @fetch', '-> unknown']);
});

test('in the task tree, a task that waits in for await shows the frames of the generator', async () => {
  const printed = await run(`track();
    async function* source() {
      yield 1;
      await new Promise((resolve) => (globalThis.wake = resolve)); // source
    }
    async function* relay() {
      yield* source(); // relay
    }
    async function consume() {
      for await (const item of relay()) void item; // loop
    }
    consume();
    await settle();
    print(snapshot().stacks.map(outline));`);
  expect(printed).toEqual([
    ['consume @loop', '  async for-of item @loop', 'relay @relay', 'source @source', '-> promise'],
  ]);
});

test('extractOutermost gives the first frame, and says so when there is none', async () => {
  const printed = await run(`${NESTED}
    const { functionName, source } = extractOutermost(generator);
    [...generator];
    try {
      extractOutermost(generator);
    } catch (error) {
      print([functionName, source, error.message]);
    }`);
  expect(printed).toEqual([
    'outer',
    'yield* middle(); // outer',
    'extractOutermost() found no frame: the generator outer has finished',
  ]);
});

test('where the inspector is denied, the stack says so and nothing is thrown', async () => {
  const flags = [NODE_MAJOR >= 22 ? '--permission' : '--experimental-permission', '--allow-fs-read=*'];
  const printed = await run(`${NESTED} print([extract(generator), extractSince().frames.length > 0]);`, { flags });
  expect(printed).toMatchObject([{ frames: [], leaf: { kind: 'unknown' }, error: expect.stringMatching(/\w/) }, true]);
});
