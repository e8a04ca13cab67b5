// @module-tag one-node
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { annotate, extract, registerGlue } from '../../dist/index.js';
import { run } from '../extract/programs.mjs';
import { evaluate, ROOT, writeFiles } from '../support/program.mjs';

const UNWRAP = Symbol.for('taskscope.unwrap');
const register = (glue) => onTestFinished(registerGlue(glue));
const namesIn = (item) => extract(item).frames.map(({ functionName }) => functionName);
const started = (generator) => (generator.next(), generator);

function* first() {
  yield;
}
function* second() {
  yield;
}

test('unwrap gives another item or several, and the glue can be removed again', () => {
  const remove = registerGlue({ name: 'box', unwrap: (item) => item?.inside });
  const item = { inside: [{ inside: started(first()) }, started(second()), 'end'] };
  expect(namesIn(item)).toEqual(['first', 'second']);
  expect(extract(item)).toMatchObject({ root: item, leaf: { value: 'end' }, error: null });
  expect(extract({ inside: [] })).toMatchObject({ frames: [], leaf: null });
  remove();
  remove();
  expect(extract(item).leaf.value).toBe(item);
});

test("an object's own method comes before all glue, and may say that it is not its to answer", () => {
  register({ name: 'any', unwrap: (item) => item.fallback });
  class Job {
    fallback = started(second());
    [UNWRAP]() {
      return this.steps;
    }
  }
  expect(namesIn(Object.assign(new Job(), { steps: started(first()) }))).toEqual(['first']);
  expect(namesIn(new Job())).toEqual(['second']);
});

test('glue replaces earlier glue of its name until it is removed', () => {
  register({ name: 'same', unwrap: (item) => (item === 1 || item === 2 ? 'old' : undefined) });
  const remove = registerGlue({ name: 'same', unwrap: (item) => (item === 1 ? 'new' : undefined) });
  expect([1, 2].map((item) => extract(item).leaf.value)).toEqual(['new', 2]);
  remove();
  expect(extract(1).leaf.value).toBe('old');
});

test.each([
  ['an error', new Error('broken'), 'broken'],
  ['a value with no text', Object.create(null), 'no text'],
])('glue that throws %s is named in the error, and the rest is shown', (_, thrown, text) => {
  const fail = () => {
    throw thrown;
  };
  register({ name: 'good', unwrap: (item) => item.inside });
  register({ name: 'bad', unwrap: fail, elaborateFrame: fail });
  const stack = extract({ inside: started(first()), [UNWRAP]: fail });
  expect(stack.frames).toHaveLength(1);
  expect(stack.error).toMatch(new RegExp(`"bad" failed: .*${text}`));
  expect(stack.error).toContain('taskscope.unwrap');
  expect(stack.format()).toContain(text);
});

test.each([
  ['itself', (item) => item],
  ['a ring', (item) => ({ [UNWRAP]: () => item })],
  ['ever new wrappers', (item) => ({ ...item })],
  ['ever more wrappers', (item) => [{ ...item }, { ...item }]],
])('an item that unwraps to %s ends in the error, and the rest is shown', (_, unwrap) => {
  register({ name: 'round', unwrap: (item) => (item.isRound ? unwrap(item) : undefined) });
  const stack = extract({ [UNWRAP]: () => [started(first()), { isRound: true }] });
  expect(stack.frames).toHaveLength(1);
  expect(stack.error).toContain('circle');
});

test('glue sees the delegate of a yield*, and a circle through one is caught', async () => {
  const printed = await run(`
    function* inner() {
      yield; // inner
    }
    function* outer(behind) {
      yield* { [Symbol.iterator]() { return this; }, next: () => ({}), [Symbol.for('taskscope.unwrap')]: behind }; // outer
    }
    const [source, plain, round] = [inner(), outer(() => source), outer(() => round)];
    for (const generator of [source, plain, round]) generator.next();
    print([outline(extract(plain)), extract(round).error]);`);
  expect(printed).toEqual([['outer @outer', 'inner @inner'], expect.stringContaining('circle')]);
});

test('glue turns a context into its generator, describes it or hides it, and its faults are kept', async () => {
  const [lines, descriptions] = await run(`
    function* inner() {
      yield; // inner
    }
    class Cursor {
      #rows = inner();
      next = () => this.#rows.next();
      [Symbol.iterator] = () => this;
      static rowsOf = (object) => (#rows in object ? object.#rows : undefined);
    }
    function* outer() {
      try {
        for (const row of new Cursor()) yield; // loop
      } finally {}
    }
    registerGlue({
      name: 'cursor',
      unwrapContext: Cursor.rowsOf,
      elaborateContext: ({ object }) => (object instanceof Cursor ? { description: 'a cursor' } : { hide: true }),
    });
    registerGlue({ name: 'bad', unwrapContext() { throw 'one'; }, elaborateContext() { throw 'two'; } });
    const generator = outer();
    generator.next();
    const stack = extract(generator);
    print([outline(stack), stack.frames[0].contexts.map(({ description }) => description)]);`);
  expect(lines).toEqual([
    'outer @loop',
    '  for-of row @loop',
    '    inner @inner',
    expect.stringMatching(/(?=.*one)(?=.*two)/s),
  ]);
  expect(descriptions).toEqual(['a cursor']);
});

test('the queue is run once before the next extraction, whichever loaded first', async () => {
  const printed = await evaluate(`
    const log = [];
    const ship = (name) => (globalThis[Symbol.for('taskscope.glue')] ??= []).push((api) => {
      log.push(name + ':' + Object.keys(api));
      api.registerGlue({ name, unwrap: (item) => (item === name ? 42 : undefined) });
    });
    ship('early');
    const { extract, snapshot } = await import('taskscope');
    log.push('loaded', extract('early').leaf.value);
    ship('late');
    snapshot();
    log.push('dumped', extract('late').leaf.value);
    console.log(JSON.stringify(log));`);
  const api = 'registerGlue,customize,annotate';
  expect(printed).toEqual([`early:${api}`, 'loaded', 42, `late:${api}`, 'dumped', 42]);
});

test('an entry of the queue that fails is reported once, and the others still run', () => {
  const queue = (globalThis[Symbol.for('taskscope.glue')] ??= []);
  queue.push(42, (api) => onTestFinished(api.registerGlue({ name: 'after', unwrap: (item) => item.inside })));
  const stack = extract({ inside: 7 });
  expect(stack).toMatchObject({ leaf: { value: 7 }, error: expect.stringContaining('Expected a function') });
  expect(extract(7).error).toBeNull();
});

test("a library's glue replaces the built-in glue of its name", async () => {
  const printed = await run(`track();
    import { setTimeout } from 'node:timers/promises';
    import { runtimeGlue } from '../../dist/glue/runtime/index.js';
    const sleeping = (async () => await setTimeout(60_000, null, { ref: false }))();
    const before = extract(sleeping).leaf.kind;
    globalThis[Symbol.for('taskscope.glue')] = runtimeGlue.map(({ name }) => (api) => api.registerGlue({ name }));
    print([before, extract(sleeping).leaf.kind]);`);
  expect(printed).toEqual(['timer', 'promise']);
});

test('two copies of taskscope share their glue and their slices', async () => {
  const copy = writeFiles({});
  for (const path of ['dist', 'docs/dump.schema.json']) cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  const printed = await run(`
    import * as other from ${JSON.stringify(join(copy, 'dist/index.js'))};
    function here() {
      return extract(7); // here
    }
    other.registerGlue({ name: 'seven', unwrap: (item) => (item === 7 ? new other.StackSlice({ outer: here }) : undefined) });
    print(outline(here()));`);
  expect(printed).toEqual(['here @here']);
});

test('annotate and describeLeaf say what a wait means, and a fault in either leaves the frames', async () => {
  const [locked, holder, described, faulty] = await run(`track();
    const pending = () => new Promise((resolve) => (globalThis.wake ??= []).push(resolve));
    async function wait(promise) {
      await promise; // wait
    }
    const [special, owner] = [pending(), wait(pending())];
    registerGlue({ name: 'mine', describeLeaf: ({ promise }) => (promise === special ? { description: 'special' } : undefined) });
    const stack = extract(wait(annotate(pending(), () => ({ kind: 'lock', description: 'the lock', waitsOn: [owner] }))));
    const faulty = extract(wait(annotate(pending(), () => { throw new Error('broken'); })));
    print([stack.leaf, stack.children[0].id === extract(owner).id, extract(wait(special)).leaf, outline(faulty)]);`);
  expect([locked, holder]).toMatchObject([{ kind: 'lock', description: 'the lock' }, true]);
  expect(described).toMatchObject({ kind: 'promise', description: 'special' });
  expect(faulty).toEqual(['wait @wait', '-> promise', '! The glue "annotate" failed: broken']);
});

test('an annotation is read with no tracker too', () => {
  const turn = annotate(new Promise(() => {}), () => ({ kind: 'lock', description: 'the lock' }));
  expect(extract({ [UNWRAP]: () => turn }).leaf).toMatchObject({ kind: 'lock', description: 'the lock' });
});

test('bad glue is refused with its cause', () => {
  expect(() => registerGlue()).toThrow('an object with a name');
  expect(() => registerGlue({ name: 'jobs', unwrap: 1 })).toThrow('The unwrap of the glue "jobs" must be a function');
  expect(() => annotate(1, () => {})).toThrow('expects a promise, but got number');
  expect(() => annotate(Promise.resolve(), 'text')).toThrow('expects a function');
});
