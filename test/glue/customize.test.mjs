import { expect, test } from 'vitest';
import { customize } from '../../dist/index.js';
import { run, runCompiled } from '../extract/programs.mjs';
import { evaluate } from '../support/program.mjs';

const CHAIN = `
  const pending = () => new Promise((resolve) => (globalThis.wake ??= []).push(resolve));
  async function outer() { await middle(); }
  async function middle() { await inner(); }
  async function inner() { await pending(); }
  const shown = ({ frames }) => frames.filter(({ hidden }) => !hidden).map(({ functionName }) => functionName);
`;

test.each([
  ['{ hide: true }', ['outer', 'inner']],
  ['{ prune: true }', ['outer', 'middle']],
  ['{ hide: true, prune: true }', ['outer']],
  ['{ hide: true, elaborate: () => ({ hide: false }) }', ['outer', 'middle', 'inner']],
  ['{ elaborate: (frame) => ({ functionName: frame.functionName + "!" }) }', ['outer', 'middle!', 'inner']],
])('%s holds in a task, a generator and a slice', async (options, expected) => {
  const printed = await run(`track(); ${CHAIN}
    const generators = {
      *outer() { const next = this.middle(); yield* next; },
      *middle() { const next = this.inner(); yield* next; },
      *inner() { yield; },
    };
    const calls = { outer: () => calls.middle(), middle: () => calls.inner(), inner: () => extractSince(calls.outer) };
    const [running, generator] = [outer(), generators.outer()];
    generator.next();
    const isSame = [middle, generators.middle, calls.middle].every((fn) => customize(fn, ${options}) === fn);
    print([isSame, ...[extract(running), snapshot().stacks[0], extract(generator), calls.outer()].map(shown)]);`);
  expect(printed).toEqual([true, expected, expected, expected, expected]);
});

test('hideLine keeps the frame without its source, and a hidden frame is printed on request', async () => {
  const [plain, all] = await run(`track(); ${CHAIN}
    customize(middle, { hideLine: true });
    customize(inner, { hide: true });
    const stack = extract(outer());
    print([stack.format(), stack.format({ hidden: true })]);`);
  expect(plain).toContain('middle at');
  expect(plain).not.toMatch(/await inner|inner at/);
  expect(all).toContain('inner at');
});

test('an elaborate that throws ends in the error', async () => {
  const printed = await run(`track(); ${CHAIN}
    customize(middle, { elaborate() { throw new Error('broken'); } });
    const stack = extract(outer());
    print([shown(stack), stack.error]);`);
  expect(printed).toEqual([['outer', 'middle', 'inner'], 'The glue "customize" failed: broken']);
});

test('it holds for every closure of the code and through bind, and not for a namesake', async () => {
  const printed = await evaluate(
    `const { customize, extractSince } = require('taskscope');
    const wrap = (next) => function step() { return next(); };
    customize(wrap().bind(null), { hide: true });
    customize(Math.max, { hide: true });
    function step() { return wrap(() => extractSince(step))(); }
    console.log(JSON.stringify(step().frames.map(({ functionName, hidden }) => [functionName, hidden])));`,
    { name: 'app.cjs' },
  );
  expect(printed).toEqual([
    ['step', false],
    ['step', true],
    [null, false],
  ]);
});

test.each(['tsc', 'tsc with experimentalDecorators', 'minified esbuild'])('it decorates methods (%s)', async (form) => {
  const printed = await runCompiled(
    form,
    `track(); ${CHAIN}
    class Pool {
      async query() { await Pool.retry(this); }
      @customize({ hide: true })
      static async retry(pool) { await pool.acquire(); }
      @customize({ prune: true })
      async acquire() { await outer(); }
    }
    print(shown(extract(new Pool().query())));`,
  );
  expect(printed).toEqual(['query', 'acquire']);
});

test('it decorates a field that holds a function', async () => {
  const printed = await runCompiled(
    'esbuild',
    `track(); ${CHAIN}
    class Pool {
      @customize({ hide: true }) acquire = async () => { await inner(); };
    }
    print(shown(extract(new Pool().acquire())));`,
  );
  expect(printed).toEqual(['inner']);
});

test('bad options are refused with their cause', () => {
  expect(() => customize(42, {})).toThrow('expects a function or a method, but got number');
  expect(() => customize(test)).toThrow('expects options');
  expect(() => customize(test, { hidden: true })).toThrow('no option "hidden". It has hide, hideLine');
  expect(() => customize({ prune: 1 })).toThrow('must be a boolean, but got number');
});
