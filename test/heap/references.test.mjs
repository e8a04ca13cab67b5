import { expect, test } from 'vitest';
import { evaluate, NODE_MAJOR } from '../support/program.mjs';

const PRELUDE = `
  import { withInspector } from '../../dist/engine/inspector.js';
  import { heapIsSmall } from '../../dist/engine/heap-size.js';
  import { HeapReferences } from '../../dist/heap/references.js';
  const ask = (questions) => console.log(JSON.stringify(withInspector((it) => questions(new HeapReferences(it)))));
  const named = (name, object) => Object.assign(object, { label: name });
  const labels = (objects) => objects.map((object) => object?.label ?? null);
`;

test('a generator gives up its delegate and its open loops', async () => {
  const answers = await evaluate(`${PRELUDE}
    function* leaf() { yield 1; }
    function* outer() {
      const idle = named('idle', leaf());
      for (const item of named('loop', leaf())) yield* named('delegate', leaf());
      return idle;
    }
    async function* wrapping() { yield* named('wrapped', leaf()); }
    const [sync, async] = [outer(), wrapping()];
    sync.next();
    await async.next();
    ask((heap) => ({
      small: heapIsSmall(),
      delegates: labels([heap.delegateOf(sync), heap.delegateOf(async)]),
      iterators: labels(heap.iteratorsOf(sync)),
      afterAnotherSession: (withInspector(() => {}), labels([heap.delegateOf(sync)])),
    }));`);
  expect(answers).toEqual({
    small: true,
    delegates: ['delegate', 'wrapped'],
    iterators: ['loop', 'delegate'],
    afterAnotherSession: ['delegate'],
  });
});

test('an async generator leads to the promise that it works on, and a promise back to its call', async () => {
  const answers = await evaluate(`${PRELUDE}
    import { readGenerator } from '../../dist/engine/generator.js';
    const never = new Promise(() => {});
    async function* rows() { await never; }
    async function load(path) { await never; return path; }
    const generator = named('rows', rows());
    const [first, queued] = [named('first', generator.next({})), generator.next()];
    const loading = load('a.txt');
    ask((heap) => [
      ...labels([heap.requestOf(generator), heap.callOf(first), heap.callOf(queued), heap.callOf(never)]),
      readGenerator(heap.callOf(loading)).variables.get('path'),
    ]);`);
  expect(answers).toEqual(['first', 'rows', null, null, 'a.txt']);
});

test.skipIf(NODE_MAJOR < 24)('disposable stacks and using declarations give up their entries', async () => {
  const answers = await evaluate(`${PRELUDE}
    const resource = (name) => named(name, { [Symbol.dispose]: named('dispose', () => {}) });
    const stack = new DisposableStack();
    stack.use(resource('used'));
    stack.defer(named('deferred', () => {}));
    function* holder() { using a = resource('a'); { using b = resource('b'); yield; } }
    const generator = holder();
    generator.next();
    const pairs = (entries) => entries.map(({ value, method }) => labels([value, method]));
    ask((heap) => [pairs(heap.entriesOf(stack)), pairs(heap.resourcesOf(generator))]);`);
  expect(answers).toEqual([
    [
      ['used', 'dispose'],
      [null, 'deferred'],
    ],
    [
      ['a', 'dispose'],
      ['b', 'dispose'],
    ],
  ]);
});
