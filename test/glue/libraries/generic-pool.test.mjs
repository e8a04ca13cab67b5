import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';
import { dumpOf, shownFiles } from './dump.mjs';

const poolOf = (options, create = 'async () => ({})') =>
  `import { createPool } from 'generic-pool'; export const pool = createPool({ create: ${create}, destroy() {} }, ${options});`;

const NESTED = `
  async function main() {
    const first = await pool.acquire(); // first
    try {
      await pool.acquire(); // second
    } finally {
      pool.release(first);
    }
  }
  main();`;

test('asking a pool of one for a second resource is a deadlock that names both lines', async () => {
  const dump = await dumpOf(poolOf('{ max: 1 }') + NESTED);
  expect(dump.at('second').leaf.description).toBe(
    `waiting for a generic-pool resource (pool: 1 of 1 in use), held since app.mjs:${dump.line('first')}`,
  );
  expect(dump.deadlocks).toMatchObject([{ proved: false }]);
  expect(shownFiles(dump)).toEqual(['app.mjs']);
});

test('with a time limit it is no finding', async () => {
  const dump = await dumpOf(poolOf('{ max: 1, acquireTimeoutMillis: 600_000 }') + NESTED);
  expect(dump.at('second').leaf.waitsOn).toEqual([dump.at('second').id]);
  expect(dump.findings).toEqual([]);
});

test('use() inside use() is a deadlock', async () => {
  const dump = await dumpOf(`${poolOf('{ max: 1 }')}
    async function main() {
      await pool.use(async () => {
        await pool.use(async () => 1);
      });
    }
    main();`);
  expect(dump.deadlocks).toHaveLength(1);
});

test('a factory that hangs is named as the cause', async () => {
  const dump = await dumpOf(poolOf('{ max: 1 }', 'forever') + NESTED);
  expect(dump.at('first').leaf.description).toMatch(/factory to create/);
});

test('a resource that was never released has its last taker and no holder, and drain() waits for it', async () => {
  const dump = await dumpOf(`${poolOf('{ max: 1 }')}
    export const drained = createPool({ create: async () => ({}), destroy() {} });
    async function leak() {
      await pool.acquire(); // leak
      await drained.acquire();
    }
    async function stop() {
      await drained.drain();
    }
    await leak();
    stop();
    ${NESTED}`);
  expect(dump.at('first').leaf).toMatchObject({
    description: expect.stringContaining(`last taken at app.mjs:${dump.line('leak')}`),
    waitsOn: [],
  });
  expect(dump.text).toContain('waiting for a generic-pool resource to be released');
});

test('a resource that came through a function of the program is held by its caller', async () => {
  const dump = await dumpOf(`${poolOf('{ max: 1 }')}
    async function borrow() {
      return await pool.acquire();
    }
    async function main() {
      const first = await borrow(); // first
      await borrow();
    }
    main();`);
  expect(dump.deadlocks[0].message).toContain(`held since app.mjs:${dump.line('first')}`);
});

test('a loop that takes more than the pool has is a deadlock', async () => {
  const dump = await dumpOf(`${poolOf('{ max: 2 }')}
    async function main() {
      for (;;) {
        const resource = await pool.acquire();
      }
    }
    main();`);
  expect(dump.deadlocks).toHaveLength(1);
});

test('workers that take turns in a loop wait only on the one that has the resource', async () => {
  const dump = await dumpOf(`${poolOf('{ max: 1 }')}
    let round = 0;
    async function work() {
      for (;;) {
        const resource = await pool.acquire(); // waiter
        await (++round < 6 ? null : forever()); // holder
        pool.release(resource);
      }
    }
    work();
    work();`);
  expect(dump.at('waiter').leaf.waitsOn).toEqual([dump.at('holder').id]);
  expect(dump.findings).toEqual([]);
});

test('a resource that is handed to a timer is no deadlock', async () => {
  const dump = await dumpOf(`${poolOf('{ max: 1 }')}
    async function main() {
      const first = await pool.acquire();
      setTimeout(() => pool.release(first), 600_000);
      await pool.acquire(); // second
    }
    main();`);
  expect(dump.at('second').leaf.kind).toBe('pool');
  expect(dump.findings).toEqual([]);
});

test("a module's top level holds what it took, through any number of turns and in sampled mode", async () => {
  const { findings } = await evaluate(`${poolOf('{ max: 1 }')}
    import { snapshot, track } from 'taskscope';
    track({ mode: 'sampled' });
    const report = () => (pool.pending ? process.stdout.write(JSON.stringify(snapshot()), () => process.exit()) : setTimeout(report, 5));
    setTimeout(report, 5);
    const first = await pool.acquire();
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    await pool.acquire();`);
  expect(findings).toMatchObject([{ kind: 'deadlock', message: expect.stringContaining('held since app.mjs:6') }]);
});
