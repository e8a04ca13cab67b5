import { expect, test } from 'vitest';
import { CLI, runNode, writeFiles } from '../../support/program.mjs';
import { read } from './read.mjs';

const PACKAGE = {
  'node_modules/turns/package.json': '{ "name": "turns", "version": "1.0.3" }',
  'node_modules/turns/index.js': `exports.Turns = class Turns {
      constructor() { this.max = 1; this.running = 0; this.waiting = []; }
      add(job) {
        const turn = new Promise((start) => (this.running < this.max ? (this.running++, start()) : this.waiting.push(start)));
        return new Promise((resolve, reject) => turn.then(() => runJob(job, () => this.next()).then(resolve, reject)));
      }
      next() { this.waiting.length > 0 ? this.waiting.shift()() : this.running--; }
    };
    function runJob(job, done) { return job().then(() => done()); }`,
};

const PROGRAM = `import pLimit from 'p-limit';
import { Turns } from 'turns';
track();
class Transaction { constructor(connection) { this.connection = connection; this.finished = false; } }
class Client { query() { return new Promise((resolve) => (this.activeQuery = { resolve })); } }
class Database {
  max = 5; used = []; free = [];
  async connect() { return this.used[this.used.push(new Client()) - 1]; }
  end() { return new Promise((resolve) => (this.onEnd = resolve)); }
}
const [db, other, limit, turns] = [new Database(), new Database(), pLimit(1), new Turns()];
keep(() => [db, other, limit, turns]);
async function outside() {
  const transaction = new Transaction(await db.connect());
  await (await db.connect()).query(); // outside
  transaction.finished = true;
}
async function forget() {
  await other.connect();
}
async function close() {
  await forget();
  await other.end(); // close
}
async function dropped() {
  limit(never);
  const job = limit(never);
  limit.clearQueue();
  await job; // dropped
}
async function encode() {
  await never();
}
async function behind() {
  turns.add(encode);
  await turns.add(encode); // behind
}
outside(), close(), dropped(), behind();`;

let dump;
const program = async () => (dump ??= await read(PROGRAM, { files: PACKAGE }));

test('a query beside a connection that is idle in a transaction is a likely lock wait', async () => {
  const finding = (await program()).finding('outside');
  expect(finding).toMatchObject({ kind: 'lock-wait', proved: false });
  expect(finding.message).toMatch(/one connection of db \(Database: 2 of 5 in use\)\.\n.* idle in a transaction/);
});

test('a pool that waits to end says that its last lease has leaked', async () => {
  const finding = (await program()).finding('close');
  expect(finding.kind).toBe('leak');
  expect(finding.message).toMatch(/other \(Database\) to finish its work, with 1 of 5 in use\.\nNo task or callback/);
});

test('a job that was cleared from its queue is not said to wait for a slot', async () => {
  const { finding, leaf } = await program();
  expect(leaf('dropped').description).toMatch(/^a job that is no longer in the queue of p-limit \d/);
  expect(finding('dropped')).toMatchObject({ kind: 'never-settles', proved: true });
});

test("a promise that relays one in a queue has that one's place, and leads to a job that a helper runs", async () => {
  const { at, finding } = await program();
  expect(at('behind').leaf.description).toMatch(
    /^waiting for a slot, 1st in the queue waiting of turns \(turns 1\.0\.3 /,
  );
  expect(finding('behind').message).toMatch(
    /^behind \S+ waits for .*1 of 1 in use\.\nIt is (?:held|referred to only) by encode /,
  );
});

test('slots that are only counted, and that nothing can give back, are said to lack a release, and no waiter to hold one', async () => {
  const { stdout, stderr } = await runNode([CLI, 'run', 'app.mjs'], {
    cwd: writeFiles({
      'app.mjs': `class Semaphore {
        max = 1; free = 1; waiting = [];
        async acquire() { if (this.free-- <= 0) await new Promise((resolve) => ((this.free = 0), this.waiting.push(resolve))); }
        release() { this.waiting.length > 0 ? this.waiting.shift()() : this.free++; }
      }
      const permits = new Semaphore();
      async function download() { await permits.acquire(); }
      download().then(download);
      const turns = new Semaphore();
      turns.run = async function (job) { await this.acquire(); try { return await job(); } finally { this.release(); } };
      async function crawl() { await turns.run(() => turns.run(() => {})); }
      crawl();`,
    }),
  });
  expect(stdout + stderr).toMatch(
    /a slot from permits .*1 of 1 in use\. No code that can still run could release it\./,
  );
  expect((stdout + stderr).match(/^. deadlock: \w+/gm)).toEqual(['✖ deadlock: crawl']);
});
