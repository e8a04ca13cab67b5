import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';

test('the observers leave no subscriber behind, and survive a message that is not Node’s', async () => {
  const subscribed = await evaluate(`
    import { channel, hasSubscribers } from 'node:diagnostics_channel';
    import { track } from 'taskscope';
    const names = ['undici:request:create', 'undici:client:sendHeaders', 'undici:request:headers', 'worker_threads'];
    const tracker = track();
    const during = names.every(hasSubscribers);
    for (const name of names) for (const message of [null, {}]) channel(name).publish(message);
    await new Promise(setImmediate);
    tracker.stop();
    console.log(JSON.stringify({ during, after: names.some(hasSubscribers) }));`);
  expect(subscribed).toEqual({ during: true, after: false });
});

test('a snapshot runs no getter of a socket, and stores nothing on it', async () => {
  const { calls, isSame, description } = await evaluate(`
    import { once } from 'node:events';
    import net from 'node:net';
    import { snapshot, track } from 'taskscope';
    const server = net.createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    track();
    const socket = net.connect(server.address().port, '127.0.0.1');
    await once(socket, 'connect');
    let calls = 0;
    for (const name of ['server', 'encrypted', 'fd', '_httpMessage']) Object.defineProperty(socket, name, { get: () => void calls++ });
    (async () => await once(socket, 'data'))();
    await new Promise(setImmediate);
    const state = () => String([Reflect.ownKeys(socket).length, socket._peername, socket._sockname]);
    const before = state();
    const { description } = snapshot().stacks.find(({ frames, leaf }) => leaf && frames.length > 0).leaf;
    console.log(JSON.stringify({ calls, isSame: state() === before, description }));
    process.exit();`);
  expect(description).toMatch(/^'data' event of socket to 127/);
  expect({ calls, isSame }).toEqual({ calls: 0, isSame: true });
});

test('a wait on a worker has the id of its thread', async () => {
  const { leaf, threadId } = await evaluate(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    import { extract, track } from 'taskscope';
    track();
    const [, worker] = [1, 2].map(() => new Worker('', { eval: true }));
    const wait = (async () => { await once(worker, 'exit'); })();
    await 0; await 0;
    console.log(JSON.stringify({ leaf: extract(wait).leaf.threadId, threadId: worker.threadId }));`);
  expect(leaf).toBe(threadId);
});
