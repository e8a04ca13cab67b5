// @module-tag one-node
import { expect, test } from 'vitest';
import { run } from '../extract/programs.mjs';

test('a misspelt hook, a circular unwrapContext and a function with no frames each get one warning', async () => {
  const [warnings, error, inner] = await run(`
    import { promisify } from 'node:util';
    const warnings = [];
    process.on('warning', ({ code, message }) => warnings.push(code + ' ' + message));
    registerGlue({ name: 'a', describleaf() {}, explain() {}, version: 2 });
    registerGlue(new (class { name = 'b'; unwarp() {} helper() {} })());
    customize(promisify(function read(done) {}), { hide: true });
    customize(Math.max, { hide: true });
    customize(promisify(Object.assign(() => {}, { [promisify.custom]: async () => {} })), { hide: true });

    function* rows() { yield; }
    class Wrapper {
      constructor(inner) { this.inner = inner; }
      [Symbol.iterator]() { return this; }
      next() { return { done: false }; }
    }
    function* loops(ring, chain) {
      for (const a of ring) for (const b of chain) yield;
    }
    const ring = new Wrapper();
    ring.inner = new Wrapper(ring);
    registerGlue({ name: 'c', unwrapContext: (object) => (object instanceof Wrapper ? object.inner : undefined) });
    const generator = loops(ring, new Wrapper(new Wrapper(rows())));
    generator.next();
    const stack = extract(generator);
    await settle();
    print([warnings, stack.error, stack.frames[0].contexts.map(({ innerStack }) => innerStack?.frames[0].functionName)]);`);
  expect(warnings).toEqual([
    expect.stringMatching(/^TASKSCOPE_UNKNOWN_HOOK "describleaf" of the glue "a" .* Did you mean describeLeaf\?$/),
    expect.stringMatching(/^TASKSCOPE_UNKNOWN_HOOK "explain" .* The hooks are /),
    expect.stringMatching(/^TASKSCOPE_UNKNOWN_HOOK "unwarp" of the glue "b" .* Did you mean unwrap\?$/),
    expect.stringMatching(/^TASKSCOPE_NO_FRAMES customize\(\) has no effect on read: util.promisify/),
    expect.stringMatching(/^TASKSCOPE_NO_FRAMES customize\(\) has no effect on max: it is native/),
    expect.stringMatching(/^TASKSCOPE_CIRCULAR_CONTEXT The unwrapContext of the glue "c" goes in a circle/),
  ]);
  expect(error).toBe('The glue "c" failed: unwrapContext() goes in a circle');
  expect(inner).toEqual([null, 'rows']);
});
