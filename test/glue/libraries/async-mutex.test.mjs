import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { dumpOf, shownFiles } from './dump.mjs';

const NAMES = '{ Mutex, Semaphore, withTimeout }';
const ESM = `import ${NAMES} from 'async-mutex';`;
const ES5 = `import { createRequire } from 'node:module'; const ${NAMES} = createRequire(import.meta.url)('async-mutex');`;

describe.each([
  ['ES module', ESM],
  ['ES5 build', ES5],
])('the %s', (_, IMPORT) => {
  test('runExclusive inside runExclusive is a deadlock', async () => {
    const dump = await dumpOf(`${IMPORT}
      export const mutex = new Mutex();
      async function save() {
        await mutex.runExclusive(() => 1); // inner
      }
      async function main() {
        await mutex.runExclusive(() => save()); // outer
      }
      main();`);
    const stack = dump.at('inner');
    expect(dump.at('outer')).toBe(stack);
    expect(stack.leaf).toMatchObject({
      kind: 'lock',
      description: `waiting for an async-mutex lock (mutex), held since app.mjs:${dump.line('outer')}`,
      waitsOn: [stack.id],
    });
    expect(dump.deadlocks).toHaveLength(1);
    expect(shownFiles(dump)).toEqual(['app.mjs']);
  });

  test('two tasks that take two locks in opposite orders are a deadlock', async () => {
    const dump = await dumpOf(`${IMPORT}
      export const [a, b] = [{ lock: new Mutex() }, { lock: new Mutex() }];
      async function transfer(from, to) {
        const release = await from.lock.acquire();
        try {
          await turns();
          await to.lock.acquire(); // second
        } finally {
          release();
        }
      }
      transfer(a, b);
      transfer(b, a);
      await turns();`);
    expect(dump.deadlocks).toMatchObject([{ stackIds: { length: 2 } }]);
    const [one, other] = dump.allAt('second');
    expect([one.leaf.waitsOn, other.leaf.waitsOn]).toEqual([[other.id], [one.id]]);
  });
});

test('named locks lead to exactly their holders', async () => {
  const dump = await dumpOf(`${ESM}
    export const a = new Mutex();
    export const b = new Mutex();
    a.runExclusive(async () => {
      await b.runExclusive(() => 1); // wants b
    });
    b.runExclusive(async () => {
      await a.runExclusive(() => 1); // wants a
    });`);
  expect(dump.at('wants a').leaf.waitsOn).toEqual([dump.at('wants b').id]);
  expect(dump.at('wants b').leaf.waitsOn).toEqual([dump.at('wants a').id]);
  expect(dump.deadlocks).toHaveLength(1);
});

test('of many locks with one name, the holders of the others are not named', async () => {
  const dump = await dumpOf(`${ESM}
    export const locks = [new Mutex(), new Mutex()];
    for (const lock of locks) lock.runExclusive(async () => { await forever(); });
    async function late(lock) {
      await lock.acquire(); // waiter
    }
    late(locks[0]);`);
  expect(dump.at('waiter').leaf.waitsOn).toEqual([]);
});

test.each([
  [2, 1],
  [3, 0],
])('two jobs that each want more of a semaphore of %i make %i deadlocks', async (capacity, count) => {
  const dump = await dumpOf(`${ESM}
    export const semaphore = new Semaphore(${capacity});
    for (const _ of [1, 2]) semaphore.runExclusive(async () => { await semaphore.runExclusive(forever); });`);
  expect(dump.text).toContain('waiting for an async-mutex lock (semaphore), held since');
  expect(dump.deadlocks).toHaveLength(count);
});

test.each([
  ['withTimeout(mutex, 600_000).acquire()', /with a time limit/],
  ['mutex.waitForUnlock()', /to be free/],
])('%s is described, and is no finding', async (call, description) => {
  const dump = await dumpOf(`${ESM}
    export const mutex = new Mutex();
    mutex.runExclusive(async () => {
      await ${call}; // waiter
    });`);
  expect(dump.at('waiter').leaf.description).toMatch(description);
  expect(dump.findings).toEqual([]);
});

test.each(['es2016', 'esnext'])('a lock is traced to the middle of a long function, built for %s', async (target) => {
  const source = `${ESM}
    export const mutex = new Mutex();
    export async function main() {
      for (let count = 0; count < 5; count++) await Promise.resolve();
      const release = await mutex.acquire();
      for (let count = 0; count < 5; count++) await Promise.resolve();
      await mutex.acquire();
    }`;
  const files = { 'lib.mjs': transformSync(source, { target }).code };
  const dump = await dumpOf(`import { main } from './lib.mjs'; main();`, { files });
  expect(dump.deadlocks).toMatchObject([{ message: expect.stringContaining('held since lib.mjs') }]);
});

test('a lock that the task has given back, handed on or left to others makes no ring, and one that it kept does', async () => {
  const dump = await dumpOf(`${ESM}
    export const [given, timed, spawned, plain] = [new Mutex(), new Mutex(), new Mutex(), new Mutex()];
    export const signal = new Semaphore(1);
    const send = async (onAck) => void setTimeout(onAck, 600_000);
    (async () => {
      const release = await given.acquire();
      release();
      given.runExclusive(async () => {
        await forever(); // holder
      });
      await given.acquire(); // given
    })();
    (async () => {
      await send(await timed.acquire());
      await timed.acquire();
    })();
    (async () => {
      const release = await spawned.acquire();
      forever().then(release);
      await spawned.acquire();
    })();
    (async () => {
      for (;;) await signal.acquire();
    })();
    (async () => {
      await plain.acquire(); // taken
      setInterval(() => {}, 600_000);
      (async () => void (await plain.acquire()))();
      await plain.acquire(); // again
      plain.release();
    })();`);
  expect(dump.at('given').leaf.waitsOn).toEqual([dump.at('holder').id]);
  expect(dump.deadlocks).toMatchObject([{ proved: false, stackIds: [dump.at('again').id, expect.any(Number)] }]);
  expect(dump.deadlocks[0].message).toContain(`held since app.mjs:${dump.line('taken')}`);
});
