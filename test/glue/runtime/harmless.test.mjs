import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate, ROOT } from '../../support/program.mjs';

const CHANNELS = [
  'child_process',
  'fastify.initialization',
  'http.client.request.created',
  'http.server.request.start',
  'tracing:fastify.request.handler:start',
  'undici:client:sendHeaders',
  'undici:request:create',
  'undici:request:headers',
  'worker_threads',
];

test('a message that is not Node’s runs none of its code, and leaves the program and its dump as they were', async () => {
  const found = await evaluate(`
    import { channel, hasSubscribers } from 'node:diagnostics_channel';
    import { snapshot, track } from 'taskscope';
    const names = ${JSON.stringify(CHANNELS)};
    let calls = 0;
    const trap = () => { calls++; throw new Error('read'); };
    const proxy = new Proxy({}, { get: trap, getOwnPropertyDescriptor: trap, ownKeys: trap });
    const values = [undefined, null, 7, {}, proxy, { method: Symbol(), url: { toString: trap } }];
    const keys = ['request', 'process', 'worker', 'fastify', 'server', 'socket', 'response', 'route'];
    const messages = [...values, ...values.map((value) => Object.fromEntries(keys.map((key) => [key, value])))];
    const tracker = track();
    const during = names.every(hasSubscribers);
    for (const name of names) for (const message of messages) channel(name).publish(message);
    const kept = new Promise((resolve) => (globalThis.keep = resolve));
    (async function waiter() { await kept; })();
    await new Promise(setImmediate);
    const { stacks, notes = [] } = snapshot().toJSON();
    const waiters = stacks.filter(({ frames }) => frames[0]?.functionName === 'waiter').map(({ name }) => name);
    const requests = stacks.filter(({ leaf }) => leaf?.kind === 'http').length;
    tracker.stop();
    console.log(JSON.stringify({ during, after: names.some(hasSubscribers), calls, waiters, requests, notes }));`);
  expect(found).toEqual({ during: true, after: false, calls: 0, waiters: [null], requests: 0, notes: [] });
});

test('only the module that guards its subscribers uses diagnostics_channel', () => {
  const users = readdirSync(join(ROOT, 'src'), { recursive: true }).filter(
    (name) => /\.[cm]?ts$/.test(name) && /diagnostics_channel['"]/.test(readFileSync(join(ROOT, 'src', name), 'utf8')),
  );
  expect(users).toEqual([join('track', 'observers', 'channels.ts')]);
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
