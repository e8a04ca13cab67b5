import { expect, test } from 'vitest';
import { run } from './programs.mjs';

const FAMILY = `
  async function part() {
    await new Promise((resolve) => (globalThis.wake ??= []).push(resolve)); // part
  }
  async function load(path) {
    void part();
    await Promise.all([part(), 1]); // load
    return path;
  }
  let loading;
  async function main() {
    await (loading = load('a.txt')); // main
  }
  part();
  const running = task('boot', main);
  await settle();
`;

test('a promise gives its own chain, with what it waits on and started, and no other task', async () => {
  const [whole, name, isRoot, children, inner] = await run(`track(); ${FAMILY}
    const stack = extract(running);
    const children = stack.children.map((child) => [child.spawnedBy === stack.id, ...outline(child)]);
    print([outline(stack), stack.name, stack.root === running, children, outline(extract(loading))]);`);
  expect([whole, name, isRoot]).toEqual([['main @main', 'load @load', '-> all'], 'boot', true]);
  expect(children).toEqual([
    [false, 'part @part', '-> promise'],
    [true, 'part @part', '-> promise'],
  ]);
  expect(inner).toEqual(['load @load', '-> all']);
});

test('children: false leaves the other tasks out', async () => {
  const [children, text] = await run(`track(); ${FAMILY}
    const stack = extract(running, { children: false });
    print([stack.children, stack.format()]);`);
  expect(children).toEqual([]);
  expect(text).toContain('Promise.all, 1 of 2 pending');
  expect(text).not.toContain('part at');
});

test('with no tracker a pending promise is unknown, with the way to find out, and deep finds out', async () => {
  const [plain, deep] = await run(`${FAMILY} print([extract(running), outline(extract(running, { deep: true }))]);`);
  expect(plain).toMatchObject({
    frames: [],
    leaf: { kind: 'unknown', description: expect.stringMatching(/track.*deep/) },
  });
  expect(deep).toEqual(['main @main', 'load @load', '-> all']);
});

test('locals adds the variables of an async function', async () => {
  const locals = await run(`track(); ${FAMILY} print(extract(loading, { locals: true }).frames[0].locals);`);
  expect(locals).toEqual({ path: "'a.txt'" });
});

test('a settled promise has finished, and a rejection stays unhandled', async () => {
  const printed = await run(`track();
    const leaves = [Promise.resolve('secret'), Promise.reject(new Error('secret'))].map((each) => extract(each).leaf);
    process.on('unhandledRejection', () => print(leaves.map(({ kind, description }) => [kind, description])));`);
  expect(printed).toEqual([
    ['finished', 'a promise that is fulfilled'],
    ['finished', 'a promise that is rejected'],
  ]);
});

test('a promise that nothing awaits says where it was made', async () => {
  const leaf = await run(`track(); print(extract(new Promise(() => {})).leaf);`);
  expect(leaf).toMatchObject({ kind: 'promise', description: expect.stringMatching(/made at app.mjs:\d/) });
});

test('tasks that wait on each other are extracted and printed', async () => {
  const [lines, text] = await run(`track();
    async function first() {
      await null;
      await b; // first
    }
    async function second() {
      await a; // second
    }
    const a = first();
    const b = second();
    await settle();
    print([outline(extract(a)), extract(a).format()]);`);
  expect(lines).toEqual(['first @first', 'second @second', '-> task']);
  expect(text).toContain('await a; // second');
});
