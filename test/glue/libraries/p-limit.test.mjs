import { expect, test } from 'vitest';
import { dumpOf, shownFiles } from './dump.mjs';

const IMPORT = `import pLimit from 'p-limit';`;

test('a task that waits for a slot names the limiter and the tasks that have the slots', async () => {
  const dump = await dumpOf(`${IMPORT}
    const limit = pLimit(2);
    async function download() {
      await forever(); // running
    }
    async function fetchOne() {
      await limit(() => download()); // submit
    }
    for (let count = 0; count < 3; count++) fetchOne();`);
  const { leaf } = dump.allAt('submit').at(-1);
  expect(leaf.description).toBe(
    `waiting for a p-limit slot (limit: 2 of 2 in use), held since app.mjs:${dump.line('submit')}`,
  );
  expect(leaf.waitsOn).toEqual(dump.allAt('running').map(({ id }) => id));
  expect(leaf.waitsOn).toHaveLength(2);
  expect(dump.findings).toEqual([]);
  expect(shownFiles(dump)).toEqual(['app.mjs']);
});

test('a job that waits for a slot of its own limiter is a deadlock, whatever other limiters do', async () => {
  const dump = await dumpOf(`${IMPORT}
    export const limit = pLimit(1);
    const other = pLimit(1);
    other(async () => { await forever(); });
    async function main() {
      await limit(async () => {
        await limit(() => 1); // inner
      });
    }
    main();`);
  const stack = dump.at('inner');
  expect(stack.leaf.waitsOn).toEqual([stack.id]);
  expect(dump.deadlocks).toMatchObject([
    { message: expect.stringMatching(/holds itself.*p-limit/), stackIds: [stack.id] },
  ]);
});

test('a recursive crawl that fills every slot is a deadlock, though its jobs are passed by name', async () => {
  const dump = await dumpOf(`${IMPORT}
    class Crawler {
      limit = pLimit(2);
      crawl = async () => {
        await Promise.all([1, 2].map(() => this.limit(this.crawl)));
      };
    }
    (globalThis.crawler = new Crawler()).crawl();`);
  expect(dump.deadlocks).toHaveLength(1);
});

test('a job that waits on another limiter is no deadlock, and waits only on the holder of that one', async () => {
  const dump = await dumpOf(`${IMPORT}
    async function main() {
      const outer = pLimit(1);
      const inner = pLimit(1);
      inner(async () => {
        await forever(); // holder
      });
      await outer(async () => {
        await inner(() => 1); // waiter
      });
    }
    main();`);
  expect(dump.at('waiter').leaf.waitsOn).toEqual([dump.at('holder').id]);
  expect(dump.findings).toEqual([]);
});

test('a holder that the tracker did not see rules a deadlock out', async () => {
  const early = `${IMPORT}
    export const limit = pLimit(2);
    await new Promise((started) => limit(() => new Promise((resolve) => started(setTimeout(resolve, 600_000)))));`;
  const dump = await dumpOf(
    `import { limit } from './early.mjs';
    limit(async () => {
      await limit(() => 1); // waiter
    });`,
    { files: { 'early.mjs': early } },
  );
  expect(dump.at('waiter').leaf.description).toMatch(/2 of 2 in use/);
  expect(dump.findings).toEqual([]);
});

test('version 3, which is CommonJS, is understood too', async () => {
  const dump = await dumpOf(`
    import { createRequire } from 'node:module';
    export const limit = createRequire(createRequire(import.meta.url).resolve('jest-runner'))('p-limit')(1);
    limit(async () => {
      await limit(() => 1);
    });`);
  expect(dump.deadlocks).toHaveLength(1);
});

test('a package of that name with another shape gets no description', async () => {
  const files = {
    'node_modules/p-limit/index.js': 'module.exports = function later() { return new Promise(() => {}); };',
  };
  const dump = await dumpOf(
    `${IMPORT}
    async function main() {
      await pLimit(); // waiter
    }
    main();`,
    { files },
  );
  expect(dump.at('waiter').leaf).toMatchObject({ kind: 'promise', waitsOn: [] });
});

test("the program's glue of the same name replaces ours", async () => {
  const dump = await dumpOf(`${IMPORT}
    import { registerGlue } from 'taskscope';
    registerGlue({ name: 'p-limit' });
    export const limit = pLimit(1);
    limit(async () => {
      await limit(() => 1); // waiter
    });`);
  expect(dump.at('waiter').leaf.kind).toBe('promise');
});

test('in a large heap, the limiters are not counted, and a ring of jobs is still likely', async () => {
  const dumpWith = (job) =>
    dumpOf(`${IMPORT}
      export const ballast = Array.from({ length: 80 }, () => Array(2 ** 17).fill(0.5));
      export const limit = pLimit(1);
      limit(async () => { await ${job}; });
      (async () => {
        await limit(() => 1); // waiter
      })();`);
  const healthy = (await dumpWith('forever()')).at('waiter').leaf;
  expect(healthy.description).not.toContain('in use');
  expect(healthy.waitsOn).toHaveLength(1);
  expect((await dumpWith('limit(() => 1)')).deadlocks).toHaveLength(1);
});
