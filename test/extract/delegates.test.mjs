import { expect, test } from 'vitest';
import { run, runCompiled, USING_FORMS } from './programs.mjs';

test('the heap is read once for a delegate or an iterator, and again only when the generator has gone on', async () => {
  const steps = await run(`
    import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    // Each heap snapshot gets a folder.
    let reads = 0;
    const { mkdtempSync } = fs;
    fs.mkdtempSync = (...args) => (reads++, mkdtempSync(...args));
    syncBuiltinESMExports();
    function* first() {
      yield; // first
    }
    function* second() {
      yield; // second
    }
    const shared = second();
    function* named() {
      yield* shared; // named
    }
    function* unnamed() {
      for (const part of [first, second]) yield* part(); // unnamed
    }
    function* looping() {
      for (const row of first()) { // loop
        yield; // looping
      }
    }
    const step = (generator) => [outline(extract(generator)).at(-1).trim(), reads];
    const [a, b, c] = [named(), unnamed(), looping()];
    for (const generator of [a, b, c]) generator.next();
    const steps = [step(a), step(b), step(b)];
    b.next();
    print([...steps, step(b), step(c), step(c)]);`);
  expect(steps).toEqual([
    ['second @second', 0],
    ['first @first', 1],
    ['first @first', 1],
    ['second @second', 2],
    ['first @first', 3],
    ['first @first', 3],
  ]);
});

const DISPOSING = `
  const connection = () => ({
    async [Symbol.asyncDispose]() {
      await never; // disposer
    },
  });
  async function* rows() {
    await using db = connection(); // db
    yield 1; // yield
  }
  const generator = rows();
  await generator.next();
  const paused = outline(extract(generator));
  void generator.next();
  await settle();
  print([paused, outline(extract(generator)).slice(1, 3), extract(generator, { deep: false }).error]);`;

test.each(
  USING_FORMS.flatMap((form) =>
    form === 'native'
      ? [
          [form, 'track();'],
          [form, ''],
        ]
      : [[form, 'track();']],
  ),
)(
  'an async generator that is stuck in a disposer is exiting, and not paused at its last yield (%s, %s)',
  async (form, start) => {
    expect(await runCompiled(form, start + DISPOSING)).toEqual([
      ['rows @yield', '  async using db @db'],
      ['  async using db @db exiting', '[Symbol.asyncDispose] @disposer'],
      null,
    ]);
  },
);

test('an async generator that has yielded a pending promise waits for it', async () => {
  const lines = await run(`
    track();
    async function load() {
      await never; // load
    }
    async function* rows() {
      yield load(); // rows
    }
    const generator = rows();
    void generator.next();
    await settle();
    print(outline(extract(generator)).slice(0, 2));`);
  expect(lines).toEqual(['rows @rows', 'load @load']);
});
