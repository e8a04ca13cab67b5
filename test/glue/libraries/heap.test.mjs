import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';

test('with no tracker, the heap alone tells which library a task waits for', async () => {
  const { stacks } = await evaluate(`
    import { createServer } from 'node:net';
    import { Mutex } from 'async-mutex';
    import pLimit from 'p-limit';
    import PQueue from 'p-queue';
    import pg from 'pg';
    import { snapshot } from 'taskscope';
    const silent = createServer();
    await new Promise((resolve) => silent.listen(0, '127.0.0.1', resolve));
    const config = { host: '127.0.0.1', port: silent.address().port, max: 1 };
    export const [limit, queue, mutex] = [pLimit(1), new PQueue({ concurrency: 1 }), new Mutex()];
    export const [pool, client] = [new pg.Pool(config), new pg.Client(config)];
    export const never = new Promise(() => {});
    const calls = [() => limit(() => never), () => queue.add(() => never), () => mutex.acquire(), () => pool.connect()];
    async function wait(call) {
      await call();
    }
    for (const call of calls) call();
    for (const call of [...calls, () => client.query('SELECT 1')]) wait(call);
    await new Promise(setImmediate);
    process.stdout.write(JSON.stringify(snapshot({ deep: true })), () => process.exit());`);
  const waiting = stacks.filter(({ frames }) => frames[0]?.functionName === 'wait');
  expect(waiting.map(({ leaf }) => leaf.description.replace(/(?:,| on) .*/, '')).sort()).toEqual([
    'waiting for a p-limit slot',
    'waiting for a p-queue slot',
    'waiting for a pg pool client',
    'waiting for an async-mutex lock',
    'waiting for the result of a pg query',
  ]);
});
