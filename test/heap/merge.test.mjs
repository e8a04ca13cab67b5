import { expect, test } from 'vitest';
import { NODE_MAJOR } from '../support/program.mjs';
import { deepDump } from './deep.mjs';

test('one task has its name, origin and age from the tracker, and its variables and holder from the heap', async () => {
  const dump = await deepDump(
    `track();
    async function charge(amount) {
      await gate(); // charge
      return amount;
    }
    task('checkout', () => charge(42));`,
    { options: { locals: true } },
  );
  expect(dump.stacks).toHaveLength(1);
  expect(dump.at('charge')).toMatchObject({
    name: 'checkout',
    waitingMs: expect.any(Number),
    frames: [{ locals: { amount: '42' } }],
    leaf: { description: expect.stringMatching(/made at app\.mjs:\d+; its resolver is held by gates\[0\]/) },
  });
  expect(dump.at('charge').origin).not.toEqual([]);
});

test('work from before the tracker started is filled in, once', async () => {
  const dump = await deepDump(`
    async function inner() {
      await gate(); // inner
    }
    async function early() {
      await inner(); // early
    }
    const [awaited] = [early(), early()];
    track();
    async function late() {
      await awaited; // late
    }
    late();`);
  expect(dump.stacks.map(dump.route).sort()).toEqual([
    ['await early', 'await inner'],
    ['await late', 'await early', 'await inner'],
  ]);
});

test('a call that began before the tracker and has moved since appears once, below its caller', async () => {
  const dump = await deepDump(`
    async function moved() {
      await null;
      await gate(); // moved
    }
    async function caller() {
      await moved(); // caller
    }
    caller();
    track();`);
  expect(dump.stacks.map(dump.route)).toEqual([['await caller', 'await moved']]);
});

test("a holder's path never goes through taskscope's own lists", async () => {
  const dump = await deepDump(`track();
    const deferred = (resolve) => Object.assign(new Promise((given) => (resolve = given)), { resolve });
    keep({ deep: { inside: deferred() } });
    (async () => {
      await kept[0].deep.inside; // waits
    })();`);
  expect(dump.at('waits').leaf.description).toMatch(/held by kept\[0\]\.deep\.inside$/);
});

test('the heap tells which promise of a subclass a callback is on', async () => {
  const dump = await deepDump(`track();
    class Special extends Promise {}
    const special = new Special((resolve) => (globalThis.open = resolve));
    async function main() {
      await special.then(() => {}); // main
    }
    main();`);
  expect(dump.stacks.map(dump.route)).toEqual([['await main', 'then main']]);
  expect(dump.at('main').leaf.description).toContain('the variable open');
});

test('a top-level await appears once, and a lost resolver is proved while the promise is still held', async () => {
  const dump = await deepDump(`track();
    await null;
    setImmediate(finish);
    await keep(new Promise(() => {})); // top`);
  expect(dump.stacks.map(dump.route)).toEqual([['await top']]);
  expect(dump.findings.map(({ kind }) => kind)).toEqual(['never-settles']);
});

test('where the heap may not be read, the dump says so and keeps what the tracker knows', async () => {
  const flags = [NODE_MAJOR < 22 ? '--experimental-permission' : '--permission', '--allow-fs-read=*'];
  const dump = await deepDump(
    `track();
    (async () => {
      await gate(); // waits
    })();`,
    { flags },
  );
  expect(dump.route(dump.at('waits'))).toEqual(['await waits']);
  expect(dump.notes).toEqual([expect.stringMatching(/^The heap was not read\. /)]);
});
