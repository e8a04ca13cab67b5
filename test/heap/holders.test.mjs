import { expect, test } from 'vitest';
import { deepDump } from './deep.mjs';

/** The leaf of a task for each expression, by name. All are read from one heap. */
async function leavesOf(setup, waits, settings) {
  const tasks = Object.entries(waits).map(([name, wait]) => `(async () => { await ${wait}; })(); // ${name}`);
  const dump = await deepDump([setup, ...tasks].join('\n'), settings);
  const leaves = Object.fromEntries(Object.keys(waits).map((name) => [name, dump.at(name)?.leaf]));
  const said = Object.fromEntries(Object.entries(leaves).map(([name, leaf]) => [name, leaf?.description]));
  const stuck = Object.keys(waits).filter((name) =>
    dump.findings.some(({ stackIds }) => stackIds.includes(dump.at(name)?.id)),
  );
  return { dump, leaves, said, stuck };
}

const heldBy = (holder) => `a promise; its resolver is held by ${holder}`;

test('a resolver is found by a path that starts at a name in the source', async () => {
  const { said, dump } = await leavesOf(
    `import { EventEmitter, once } from 'node:events';
    class Lock { #queue = []; take() { return new Promise((resolve, reject) => this.#queue.push({ resolve, reject })); } }
    const [lock, pending, jobs, bus] = [new Lock(), new Map(), new Set(), new EventEmitter()];
    export const state = { byToken: {} };
    let release;
    keep(() => [lock, pending, jobs, bus]);
    keep(function open() { release(); });
    keep(new Lock());`,
    {
      field: 'lock.take()',
      map: `new Promise((resolve) => pending.set('s3cret', resolve))`,
      closure: 'new Promise((resolve) => jobs.add(() => resolve()))',
      bound: 'new Promise((resolve) => (state.next = resolve.bind(null, 1)))',
      key: `new Promise((resolve) => (state.byToken['s3cret'] = resolve))`,
      variable: 'new Promise((resolve) => (release = resolve))',
      global: 'new Promise((resolve) => (globalThis.proceed = resolve))',
      event: `once(bus, 'ready')`,
    },
  );
  expect(said).toEqual({
    field: 'waiting for the lock, 1st in the queue of lock (Lock: 0 free)',
    map: heldBy('pending.get(…)'),
    closure: heldBy('jobs[…]'),
    bound: heldBy('state.next'),
    key: heldBy('state.byToken[…]'),
    variable: heldBy('the variable release'),
    global: heldBy('the variable proceed'),
    event: "'ready' event of bus",
  });
  expect(dump.findings.filter(({ proved }) => proved)).toEqual([]);
});

test('a resolver that optimised code has made is found like any other', async () => {
  const { said } = await leavesOf(
    `const waiters = [];
    const enqueue = (resolve) => waiters.push(resolve);
    const wait = () => new Promise(enqueue);
    %PrepareFunctionForOptimization(wait);
    wait(), wait();
    %OptimizeFunctionOnNextCall(wait);
    keep(wait);`,
    { optimised: 'wait()' },
    { flags: ['--allow-natives-syntax'] },
  );
  expect(said.optimised).toBe(heldBy('waiters[2]'));
});

test('a timer is named as the cause only when its callback uses the resolver', async () => {
  const { leaves, said } = await leavesOf(
    `import { setTimeout as sleep } from 'node:timers/promises';
    function beside() {
      let count = 0;
      return new Promise((resolve) => {
        globalThis.later = () => resolve();
        setInterval(() => count++, 1e6);
      });
    }`,
    {
      direct: 'new Promise((resolve) => setTimeout(resolve, 3e6))',
      wrapped: 'new Promise((resolve) => setTimeout(() => resolve(), 3e6))',
      promisified: 'sleep(3e6)',
      beside: 'beside()',
    },
  );
  for (const name of ['direct', 'wrapped', 'promisified']) {
    expect(leaves[name], name).toMatchObject({
      kind: 'timer',
      description: expect.stringMatching(/fires in (49|50) min/),
    });
  }
  expect(leaves.beside.kind).toBe('promise');
  expect(said.beside).not.toContain('timer');
});

test('a wait with a time limit leads to the work, and names the timer beside it', async () => {
  const { dump, said } = await leavesOf(
    `async function work() {
      await gate(); // work
    }`,
    { limited: 'new Promise((resolve, reject) => { setTimeout(reject, 1e6); work().then(resolve); })' },
  );
  expect(said.limited).toMatch(/settled by the task below; time limit in 16 min/);
  expect(dump.below(dump.at('limited'))).toEqual([dump.at('work')]);
});

test('sockets, servers, child processes and fetch are named, without arguments or URLs', async () => {
  const { dump, leaves } = await leavesOf(
    `import { spawn } from 'node:child_process';
    import { once } from 'node:events';
    import { connect, createServer } from 'node:net';
    const server = createServer((socket) => socket.once('data', () => setImmediate(finish))).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address();
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect');
    const child = spawn(process.execPath, ['-e', 'process.stdin.resume()', 's3cret']);`,
    {
      socket: `once(socket, 'data')`,
      child: `once(child, 'exit')`,
      server: `once(server, 'close')`,
      fetch: 'fetch(`http://127.0.0.1:${port}/?key=${"s3" + "cret"}`)',
    },
    { ending: ';' },
  );
  expect(Object.values(leaves).map(({ kind }) => kind)).toEqual(['socket', 'process', 'server', 'http']);
  expect(leaves.socket.description).toMatch(/127\.0\.0\.1:\d+/);
  expect(leaves.child.description).toMatch(/node/);
  expect(JSON.stringify(dump.stacks.map(({ leaf }) => leaf))).not.toContain('s3cret');
  expect(dump.findings).toEqual([]);
});

test('a promise with no resolver is proved never to settle, wherever it is kept', async () => {
  const { stuck } = await leavesOf(
    `const never = () => new Promise(() => {});
    const cache = keep(new Map([[1, never()]]));
    export const exported = never();
    let captured = never();
    keep(() => captured);
    const watched = keep(never());
    keep([new WeakRef(watched), new WeakMap([[watched, 1]])]);`,
    {
      map: 'cache.get(1)',
      exported: 'exported',
      captured: 'captured',
      watched: 'watched',
      chained: 'keep(never()).then(() => {})',
      all: 'Promise.all([keep(never()), gate()])',
      thenable: 'keep(Promise.resolve({ then() {} }))',
      race: 'Promise.race([keep(never()), gate()])',
      rejectable: 'new Promise((resolve, reject) => keep(reject))',
    },
  );
  expect(stuck).toEqual(['map', 'exported', 'captured', 'watched', 'chained', 'all', 'thenable']);
});

test('a promise that V8 or Node settles without a resolver is never said to be stuck', async () => {
  const { leaves, stuck } = await leavesOf(
    `import { stat } from 'node:fs/promises';
    import { lookup } from 'node:dns/promises';
    import { webcrypto } from 'node:crypto';
    import { Worker } from 'node:worker_threads';`,
    {
      file: `stat('.')`,
      atomics: 'Atomics.waitAsync(keep(new Int32Array(new SharedArrayBuffer(4))), 0, 0).value',
      wasm: 'WebAssembly.compile(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]))',
      crypto: `webcrypto.subtle.digest('SHA-256', new Uint8Array(9))`,
      dns: `lookup('localhost')`,
      blob: `new Blob(['a']).text()`,
      import: `import('node:zlib')`,
      queued: 'Promise.resolve().then(() => {})',
      thenable: 'Promise.resolve({ then(done) { done(); } })',
      resuming: '(async () => { await null; })()',
      running: 'Promise.resolve().then(finish)',
    },
    { ending: ';' },
  );
  expect(leaves.file.kind).toBe('file');
  expect(leaves.atomics.kind).toBe('atomics');
  expect(stuck).toEqual([]);
});

test('a search that gives up names no holder', async () => {
  const { said, stuck } = await leavesOf('', {
    far: 'new Promise((resolve) => keep(Array(50).fill().reduce((inner) => inner.bind(null), resolve)))',
  });
  expect([said.far, stuck]).toEqual(['a promise', []]);
});
