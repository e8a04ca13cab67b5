import { describe, expect, test } from 'vitest';
import { dumpsIn, startRun } from '../../run/start-run.mjs';
import { packageOf, viewOf, WAYS } from './both-ways.mjs';

const PARKER = packageOf(
  'parker',
  `const { parentPort } = require('node:worker_threads');
  parentPort.once('message', ({ port, file }) => {
    require(file)(port);
    parentPort.postMessage('parking');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });`,
);

const CROWDED = `
  import { execFileSync } from 'node:child_process';
  import { once } from 'node:events';
  import fs from 'node:fs';
  import { resolve } from 'node:path';
  import { promisify } from 'node:util';
  import { MessageChannel, Worker } from 'node:worker_threads';
  const worker = new Worker('./node_modules/parker/index.js');
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ port: port2, file: resolve('serve.cjs') }, [port2]);
  await once(worker, 'message');
  worker.unref();
  async function ping() { await once(port1, 'message'); }
  execFileSync('mkfifo', ['lane']);
  const lane = fs.openSync('lane', 'r+');
  async function listen() { await promisify(fs.read)(lane, Buffer.alloc(1), 0, 1, null); } // listen
  async function load() { await fs.promises.readFile('serve.cjs'); }
  ping(), listen(), listen(), load();
  // A pool counts as stuck only when its requests are not new.
  setTimeout(() => console.log('ready'), 500);`;

const PARKED = `
  import { writeSync } from 'node:fs';
  import { Worker } from 'node:worker_threads';
  function formatSync() {
    new Worker('throw new Error()', { eval: true }).unref();
    const cell = new Int32Array(new SharedArrayBuffer(4));
    // No event can tell this thread of the worker's end.
    while (Atomics.wait(cell, 0, 0, 700)) writeSync(1, 'ready');
  }
  formatSync();`;

describe.each(['run', 'attach'])('under %s', (way) => {
  test('a file call names what has the thread pool, and a wait on a port names the parked thread', async () => {
    const files = { ...PARKER, 'serve.cjs': `module.exports = (port) => port.on('message', function onPing() {});` };
    const dump = await WAYS[way](CROWDED, files, { UV_THREADPOOL_SIZE: '2' });
    expect(dump.findingOf('load')).toMatchObject({ kind: 'full-thread-pool', proved: false });
    expect(dump.findingOf('load').message).toMatch(
      /All 2 threads of the pool are taken: 2 by listen \(main\.mjs:\d+\)/,
    );
    expect(dump.findingOf('listen')).toBeUndefined();

    const { threadId } = dump.stackOf('ping').leaf;
    expect(dump.findingOf('ping').message).toContain(
      `Its other end is likely in thread ${threadId}, which is parked in Atomics.wait, so the "message" listener onPing`,
    );
    const running = dump.stacks.filter((stack) => stack.threadId === threadId).flatMap(({ frames }) => frames);
    expect(running.map((frame) => frame.package)).toContain('parker');
    expect(dump.findings.filter(({ proved }) => proved)).toEqual([]);
  });

  test('Atomics.wait says that its worker is gone', async () => {
    const { kind, message } = (await WAYS[way](PARKED)).findingOf('formatSync');
    expect(kind).toBe('blocked');
    expect(message).toMatch(/parked in Atomics\.wait.* The worker \(thread \d+\).* is not running\..* no other thread/);
  });
});

test('a loop that runs dry names what could still have ended each wait, and fails a strict run', async () => {
  const source = `
    import { once } from 'node:events';
    import net from 'node:net';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { MessageChannel, Worker } from 'node:worker_threads';
    const worker = new Worker('setInterval(() => {}, 1e6)', { eval: true }); // worker
    const { port1 } = (globalThis.channel = new MessageChannel()); // port
    const server = net.createServer((socket) => socket.unref()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const socket = net.connect(server.address().port, '127.0.0.1'); // socket
    await once(socket, 'connect');
    const [batch, never] = [[], (globalThis.kept = [])];
    function flush() { for (const resolve of batch.splice(0)) resolve(); }
    setInterval(() => flush(), 1e6).unref(); // flusher
    setInterval(() => {}, 1e6).unref();
    async function nap() { await sleep(1e6, 0, { ref: false }); } // nap
    async function join() { await once(worker, 'exit'); }
    async function receive() { await once(port1, 'message'); }
    async function read() { await once(socket, 'data'); }
    async function save() { await new Promise((resolve) => batch.push(resolve)); }
    async function atomic() { await Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0).value; }
    async function forgotten() { await new Promise((resolve) => never.push(resolve)); }
    nap(), join(), receive(), read(), save(), atomic(), forgotten();
    for (const handle of [worker, port1, server, socket]) handle.unref();`;
  const { code, stderr } = await startRun(['--strict', '--format', 'json', 'main.mjs'], { 'main.mjs': source }).ended;
  const dump = viewOf(dumpsIn(stderr)[0], source);
  const named = (name) =>
    /The process ended before the (.*) could end this wait/.exec(dump.findingOf(name).message)?.[1];
  const worker = expect.stringMatching(`^worker \\(thread \\d+\\) made at ${dump.placeOf('worker')}$`);
  expect(code).toBe(1);
  expect(['nap', 'join', 'receive', 'read', 'save', 'atomic', 'forgotten'].map(named)).toEqual([
    `timer made at ${dump.placeOf('nap')}`,
    worker,
    `message port made at ${dump.placeOf('port')}`,
    expect.stringMatching(`^socket to 127.0.0.1:\\d+ made at ${dump.placeOf('socket')}$`),
    `interval made at ${dump.placeOf('flusher')}`,
    worker,
    undefined,
  ]);
});
