import { expect, test } from 'vitest';
import { dumpOf, shownFiles } from './dump.mjs';

const queueOf = (options) => `import PQueue from 'p-queue'; export const queue = new PQueue(${options});`;

test('a running job is told from a queued one, and onIdle waits on the running one', async () => {
  const dump = await dumpOf(`${queueOf('{ concurrency: 1 }')}
    async function job() {
      await forever(); // job
    }
    async function submit() {
      await queue.add(job); // submit
    }
    async function finish() {
      await queue.onIdle(); // idle
    }
    submit();
    submit();
    finish();`);
  const waitsOn = [dump.at('job').id];
  expect(dump.allAt('submit').map(({ leaf }) => leaf)).toMatchObject([
    { description: 'waiting for a running p-queue job', waitsOn },
    { description: 'waiting for a p-queue slot (queue: 1 of 1 in use)', waitsOn },
  ]);
  expect(dump.at('idle').leaf).toMatchObject({ description: 'waiting for a p-queue (queue) to be idle', waitsOn });
  expect(dump.findings).toEqual([]);
  expect(shownFiles(dump)).toEqual(['app.mjs']);
});

test('a job that started later is found too', async () => {
  const dump = await dumpOf(`${queueOf('{ concurrency: 1 }')}
    queue.add(() => 1);
    async function main() {
      const result = queue.add(async () => {
        await forever(); // job
      });
      await result; // main
    }
    main();`);
  expect(dump.at('main').leaf.waitsOn).toEqual([dump.at('job').id]);
});

test("with priorities, the queue's own list tells which job is running", async () => {
  const dump = await dumpOf(`${queueOf('{ concurrency: 1, autoStart: false }')}
    async function job() {
      await forever();
    }
    async function submit(priority) {
      await queue.add(job, { priority }); // submit
    }
    submit(1);
    submit(2);
    queue.start();`);
  expect(dump.allAt('submit').map(({ leaf }) => /slot|running/.exec(leaf.description)[0])).toEqual(['slot', 'running']);
});

test.each([
  ['adds to its full queue', 'queue.add(() => 1)'],
  ['waits for its queue to be idle', 'queue.onIdle()'],
])('a job that %s is a deadlock', async (_, call) => {
  const dump = await dumpOf(`${queueOf('{ concurrency: 1 }')}
    async function main() {
      await queue.add(async () => {
        await ${call}; // inner
      });
    }
    main();`);
  expect(dump.deadlocks).toHaveLength(1);
  expect(dump.deadlocks[0].stackIds[0]).toBe(dump.at('inner').id);
});

test.each([
  ['its rate limit', '{ concurrency: 5, intervalCap: 1, interval: 600_000 }', '', /rate limit/],
  ['a pause', '{ concurrency: 1 }', 'queue.pause();', /paused/],
  ['a job with a time limit', '{ concurrency: 1, timeout: 600_000 }', '', /p-queue slot/],
])('a job that is held back by %s is no deadlock', async (_, options, before, description) => {
  const dump = await dumpOf(`${queueOf(options)}
    queue.add(async () => {
      ${before}
      await queue.add(() => 1); // inner
    });`);
  expect(dump.at('inner').leaf.description).toMatch(description);
  expect(dump.findings).toEqual([]);
});

test('a job that may be running is not said to wait for another queue that is paused', async () => {
  const dump = await dumpOf(`${queueOf('{ concurrency: 3 }')}
    globalThis.paused = new queue.constructor({ autoStart: false });
    async function job() {
      await forever();
    }
    async function submit(priority) {
      await queue.add(job, { priority }); // submit
    }
    submit(1);
    submit(2);`);
  expect(dump.allAt('submit').map(({ leaf }) => leaf.description)).toEqual(
    Array(2).fill(expect.stringMatching(/running/)),
  );
});

test('a job whose own add() was not seen is not taken for the job that it waits for', async () => {
  const early = `${queueOf('{ concurrency: 2, autoStart: false }')}
    queue.add(async () => { await new Promise((resolve) => setTimeout(resolve, 600_000)); });
    queue.add(() => globalThis.job());`;
  const dump = await dumpOf(
    `import { queue } from './early.mjs';
    globalThis.job = async () => {
      await queue.add(() => 1); // inner
    };
    queue.start();`,
    { files: { 'early.mjs': early } },
  );
  expect(dump.at('inner').leaf.kind).toBe('queue');
  expect(dump.findings).toEqual([]);
});
