import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, runNode } from '../support/program.mjs';
import { isListening, startTarget } from './target.mjs';

const POOL = `
  const pool = { waiters: [] };
  const acquire = () => new Promise((resolve) => pool.waiters.push(resolve));
  async function audit(token) {
    await null;
    await acquire(); // audit
    return token;
  }
  async function transfer() {
    await audit('hunter' + 2); // transfer
  }
  function* ids() {
    yield 1; // ids
  }
  (globalThis.ids = ids()).next();
  globalThis.retry = acquire;`;

test('a process that never heard of taskscope gives its tasks, and runs on with its inspector closed', async () => {
  const target = await startTarget(`${POOL} transfer(); ready();`);
  const dump = await target.dump();
  expect(dump.route(dump.at('audit'))).toEqual(['await transfer', 'await audit']);
  expect(dump.at('audit').leaf.description).toContain('pool.waiters[0]');
  expect(dump.route(dump.at('ids'))).toEqual(['yield ids']);
  expect(dump.process).toMatchObject({ pid: Number(target.pid), reason: 'attach', cwd: target.cwd });
  expect(dump.findings).toEqual([]);
  expect(JSON.stringify(dump)).not.toContain('hunter2');
  expect(await target.inspector()).toBe('closed');
  expect((await target.dump('--locals')).at('audit').frames[1].locals).toEqual({ token: "'hunter2'" });
});

test('a tracked process is asked for its dump, and its heap is read only with --deep', async () => {
  const target = await startTarget(`import { task, track } from 'taskscope'; ${POOL}
    track(); task('payment', transfer); ready();`);
  const [plain, deep] = [await target.dump(), await target.dump('--deep')];
  expect([plain.at('audit').name, deep.at('audit').name]).toEqual(['payment', 'payment']);
  expect(plain.at('ids')).toBeUndefined();
  expect(deep.at('ids')).toBeDefined();
  expect(deep.at('audit').leaf.description).toContain('pool.waiters[0]');
  expect(await target.inspector()).toBe('closed');
});

test.each([
  ['with no tracker', ''],
  ['with the tracker', `import { track } from 'taskscope'; track();`],
])('a process that spins is reported as blocked, with its running stack, %s', async (_, setup) => {
  const target = await startTarget(`${setup}
    function spin() { ready(); for (;;); } // spin
    async function work() {
      await null;
      spin(); // work
    }
    async function main() {
      await work(); // main
    }
    async function other() {
      await forever(); // other
    }
    other(), main();`);
  const dump = await target.dump();
  expect(dump.findings).toMatchObject([{ kind: 'blocked', stackIds: [dump.at('spin').id] }]);
  expect(dump.route(dump.at('spin'))).toEqual(['await main', 'call work', 'call spin']);
  expect(dump.at('other').leaf.kind).toBe('timer');
  expect(dump.stacks.filter(({ frames }) => frames.length > 0)).toHaveLength(2);
  expect(await isListening(target.ports()[0])).toBe(false);
});

test.each([
  ['microtasks', '(async () => { ready(); for (;;) await null; })();'],
  ['ticks', 'ready(); (function tick() { process.nextTick(tick); })();'],
])('a loop of %s is blocked too', async (_, loop) => {
  const target = await startTarget(`${loop} // loop`);
  const dump = await target.dump();
  expect(dump.findings).toMatchObject([{ kind: 'blocked', stackIds: [dump.at('loop').id] }]);
});

test('a process whose immediates are fake is not blocked', async () => {
  const target = await startTarget(
    `import timers from 'node:timers'; timers.setImmediate = () => {}; setInterval(() => {}, 5); ready();`,
  );
  expect((await target.dump()).findings.filter(({ kind }) => kind !== 'keeps-alive')).toEqual([]);
  expect(await target.inspector()).toBe('closed');
});

test('workers are dumped too: one that waits, one that spins, and one inside another', async () => {
  const worker = `import { parentPort, Worker, workerData } from 'node:worker_threads';
    async function nap() { await new Promise((resolve) => setTimeout(resolve, 1e6)); }
    function spin() { parentPort.postMessage(0); for (;;); }
    if (workerData) spin();
    nap();
    new Worker(new URL(import.meta.url), { workerData: true }).once('message', () => parentPort.postMessage(0));`;
  const target = await startTarget(
    `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
    const worker = new Worker('./worker.mjs').once('message', ready);
    async function main() {
      await once(worker, 'exit'); // main
    }
    main();`,
    { files: { 'worker.mjs': worker } },
  );
  const dump = await target.dump();
  const named = (name) => dump.stacks.find(({ frames }) => frames.at(-1)?.functionName === name);
  expect(dump.below(dump.at('main'))).toContain(named('nap'));
  expect(named('nap')).toMatchObject({ threadId: 1, leaf: { kind: 'timer' } });
  expect(named('spin').threadId).toBe(2);
  expect(dump.findings).toMatchObject([{ kind: 'blocked', stackIds: [named('spin').id] }]);
  expect(await target.inspector()).toBe('closed');
});

test('lines are those of the TypeScript that a loader compiled in memory', async () => {
  const target = await startTarget(
    `interface Unused {
      field: number;
    }
    async function typed(count: number): Promise<void> {
      await forever(); // typed
    }
    typed(1), ready();`,
    { name: 'app.mts', flags: ['--import', 'tsx'] },
  );
  const dump = await target.dump();
  expect(dump.at('typed').frames).toMatchObject([{ functionName: 'typed', source: 'await forever(); // typed' }]);
  expect(dump.findings).toEqual([]);
  expect(dump.stacks.filter(({ threadId }) => threadId)).toEqual([]);
});

test('progress is shown on a terminal, and wiped before the dump', async () => {
  const target = await startTarget();
  const program = `Object.assign(process.stderr, { isTTY: true }); process.argv.splice(1, 0, ''); import(${JSON.stringify(CLI)});`;
  const env = { ...process.env, TERM: 'xterm' };
  const { stderr } = spawnSync(process.execPath, ['-e', program, 'attach', target.pid, '--via', 'inspector'], {
    encoding: 'utf8',
    env,
  });
  expect(stderr).toMatch(/snapshot of a \d+ MiB heap, which may take .*reading the snapshot/s);
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
});

test('a socket that has no address yet is named by the host that was asked for', async () => {
  const target = await startTarget(`import { once } from 'node:events'; import { connect } from 'node:net';
    globalThis.socket = connect({ host: 'localhost', port: 1, lookup() {} });
    (async () => await once(socket, 'connect'))(); ready();`);
  const leaves = (await target.dump()).stacks.map(({ leaf }) => leaf.description);
  expect(leaves.toSorted()).toEqual(["'connect' event of socket to localhost, not connected", 'stdin (a pipe)']);
});

test("a cluster worker's server is no interval", async () => {
  const target = await startTarget(`import cluster from 'node:cluster'; import { createServer } from 'node:net';
    if (cluster.isPrimary) cluster.setupPrimary({ inspectPort: 0 }), cluster.fork();
    else createServer().listen(0, '127.0.0.1', () => (console.log('pid ' + process.pid), ready()));`);
  const { stdout } = await runNode([CLI, 'attach', (await target.printed(/pid (\d+)/))[1]]);
  expect(stdout).toContain("server listening through the cluster's primary");
  expect(stdout).not.toContain('interval');
});
