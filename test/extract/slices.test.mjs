import { expect, test } from 'vitest';
import { extractSince, extractUntil, StackSlice } from '../../dist/index.js';
import { run, runCompiled } from './programs.mjs';

const CALLS = `
  function a(look) {
    return b(look); // a
  }
  const b = (look) => c.method(look); // b
  const c = {
    method(look) {
      return look(); // c
    },
  };
  const names = (look) => a(look).frames.filter(({ hidden }) => !hidden).map(({ functionName }) => functionName);
`;

test.each(['native', 'minified esbuild'])('a slice is cut at functions, and by a limit (%s)', async (form) => {
  const printed = await runCompiled(
    form,
    `${CALLS}
    print([
      names(function here() { return extractSince(b); }),
      names(() => extractUntil(b, { limit: 2 })),
      names(() => extractUntil(c.method, { limit: b })),
      names(() => extract(new StackSlice({ outer: a, inner: c.method }))),
      names(() => extract(new StackSlice({ outer: a, limit: 2 }))),
      names(function here() { return extract(new StackSlice({ limit: 2 })); }),
      names(() => extractUntil(b, { limit: 0 })),
      names(() => extractUntil(a)),
      a(() => extractOutermost(new StackSlice({ outer: b }))).functionName,
    ]);`,
  );
  expect(printed).toEqual([
    ['b', 'method', 'here'],
    ['a', 'b'],
    ['b', 'method'],
    ['a', 'b', 'method'],
    ['a', 'b'],
    ['method', 'here'],
    [],
    [null, 'names', 'a'],
    'b',
  ]);
});

test('a function that is not on the stack gives an error and no frames', async () => {
  const printed = await run(`${CALLS}
    print([extractSince(a), extractUntil(b), a(() => extractUntil(a, { limit: b }))].map(outline));`);
  expect(printed).toEqual([
    ['! a is not on the stack'],
    ['! b is not on the stack'],
    ['! b is not among the callers of the inner function'],
  ]);
});

test("the whole stack is taken whatever Error's settings are, and they stay as they were", async () => {
  const printed = await run(`
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = () => 'theirs';
    const down = (depth) => (depth > 0 ? down(depth - 1) : [extractSince(), extractSince(down)]);
    const counts = down(500).map(({ frames }) => frames.filter(({ functionName }) => functionName === 'down').length);
    print([counts, Error.stackTraceLimit, new Error().stack]);`);
  expect(printed).toEqual([[501, 1], 1, 'theirs']);
});

test('with a tracker, a slice goes on through awaits, returned promises and combinators', async () => {
  const printed = await run(`track();
    function look() {
      return outline(extractSince(main)); // look
    }
    async function query() {
      await settle();
      return look(); // query
    }
    async function relay() { // relay
      return query();
    }
    async function main() {
      try {
        return await Promise.all([relay()]); // main
      } finally { // finally
      }
    }
    print(await main());`);
  expect(printed).toEqual([['main @main', '  finally @finally', 'relay @relay', 'query @query', 'look @look']]);
});

test('a slice has the name and the labels of its task', async () => {
  const stack = await run(`track(); print(task({ name: 'checkout', labels: { shop: 'a' } }, () => extractSince()));`);
  expect(stack).toMatchObject({ name: 'checkout', labels: { shop: 'a' } });
});

test.each(['track();', ''])('each caller appears once, before and after an await (%s)', async (start) => {
  const printed = await run(`${start}
    async function inner() {
      return outline(extractSince(main)); // inner
    }
    async function middle() {
      const early = inner(); // early
      await settle();
      return [await early, await inner()]; // late
    }
    async function main() {
      return await middle(); // main
    }
    print(await main());`);
  expect(printed).toEqual([
    ['main @main', 'middle @early', 'inner @inner'],
    ['main @main', 'middle @late', 'inner @inner'],
  ]);
});

test('toCallSites is plain data that agrees with the call sites of an error', async () => {
  const [ours, theirs, withHidden] = await run(`
    import { fileURLToPath } from 'node:url';
    class Shop {
      buy() {
        Error.prepareStackTrace = (_, sites) => sites;
        return [extractSince(), new Error().stack];
      }
    }
    async function checkout() {
      await null;
      return new Shop().buy();
    }
    const [stack, sites] = await checkout();
    const [, ...callers] = sites.filter((site) => site.getFileName().startsWith('file:'));
    print([
      structuredClone(stack.toCallSites()),
      callers.map((site) => ({
        functionName: site.getFunctionName(),
        typeName: null,
        fileName: fileURLToPath(site.getFileName()),
        lineNumber: site.getLineNumber(),
        columnNumber: site.getColumnNumber(),
        isAsync: site.isAsync(),
      })),
      stack.toCallSites({ hidden: true }).length === stack.frames.length,
    ]);`);
  expect(ours).toEqual([expect.objectContaining({ functionName: 'buy', typeName: 'Shop' }), ...theirs]);
  expect([theirs.length, withHidden]).toEqual([2, true]);
});

test('bad bounds are refused with their cause', () => {
  expect(() => extractSince('main')).toThrow('cut at a function, but got string');
  expect(() => extractUntil()).toThrow('expects a function, but got undefined');
  expect(() => extractUntil(test, { limit: -1 })).toThrow('whole number of frames, but got -1');
  expect(() => new StackSlice(test)).toThrow('expects bounds');
});
