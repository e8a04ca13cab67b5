import { expect, test } from 'vitest';
import { dumpOf, shownFiles } from './dump.mjs';

const WORKER = `
  import { threadId } from 'node:worker_threads';
  export default async function work({ port, name }) {
    port.postMessage([name, threadId]);
    await new Promise((resolve) => setTimeout(resolve, 600_000));
  }`;

test('a task names the thread that runs it, and a queued one waits for a thread', async () => {
  const dump = await dumpOf(
    `
    import { once } from 'node:events';
    import Piscina from 'piscina';
    import { task } from 'taskscope';
    const pool = new Piscina({ filename: new URL('worker.mjs', import.meta.url).href, minThreads: 0, maxThreads: 2 });
    function submit(name) {
      const { port1, port2: port } = new MessageChannel();
      return { result: pool.run({ port, name }, { transferList: [port] }), started: once(port1, 'message') };
    }
    async function wait(result) {
      await result; // waiter
    }
    const [unawaited, running, queued] = ['unawaited', 'running', 'queued'].map(submit);
    const [[, threadId]] = await running.started;
    await unawaited.started;
    task(String(threadId), () => wait(running.result));
    wait(queued.result);`,
    { files: { 'worker.mjs': WORKER } },
  );
  const [running, queued] = dump.allAt('waiter');
  expect(running.leaf).toMatchObject({ kind: 'worker', threadId: Number(running.name) });
  expect(running.leaf.description).toContain('Piscina');
  expect(queued.leaf.description).toBe('waiting for a free Piscina thread');
  expect(shownFiles(dump)).toEqual(['app.mjs']);
});
