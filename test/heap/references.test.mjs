import { expect, test } from 'vitest';
import { evaluate, NODE_MAJOR } from '../support/program.mjs';

const PRELUDE = `
  import { withInspector } from '../../dist/engine/inspector.js';
  import { HeapReferences, heapIsSmall } from '../../dist/heap/references.js';
  const ask = (questions) => console.log(JSON.stringify(withInspector((it) => questions(new HeapReferences(it)))));
  const named = (name, object) => Object.assign(object, { label: name });
  const labels = (objects) => objects.map((object) => object?.label ?? null);
`;

test('a generator gives up its delegate, its open loops and its registers', async () => {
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
      registers: labels(heap.registersOf(sync)).filter(Boolean),
      afterAnotherSession: (withInspector(() => {}), labels([heap.delegateOf(sync)])),
    }));`);
  expect(answers).toEqual({
    small: true,
    delegates: ['delegate', 'wrapped'],
    iterators: ['loop', 'delegate'],
    registers: ['idle', 'loop', 'delegate'],
    afterAnotherSession: ['delegate'],
  });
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
