import { expect, test } from 'vitest';
import { evaluate, lineOf } from '../support/program.mjs';

const POOLS = `
export class Pool {
  free = []; used = new Set(); waiters = []; max = 2;
  constructor(create) { this.create = create; }
  async acquire() {
    if (this.free.length === 0 && this.used.size >= this.max) return new Promise((resolve) => this.waiters.push(resolve));
    const connection = this.free.pop() ?? (await this.create());
    this.used.add(connection);
    return connection;
  }
  release(connection) {
    if (this.waiters.length > 0) return this.waiters.shift()(connection);
    this.used.delete(connection);
    this.free.push(connection);
  }
}
export class Session {
  constructor(pool) { this.pool = pool; }
  async begin() {
    await new Promise(setImmediate);
    this.connection = await this.pool.acquire(); // begin
  }
}
export class CallbackPool {
  free = [{}]; used = []; waiters = []; max = 1;
  take(callback) {
    const connection = this.free.pop();
    if (!connection) return void this.waiters.push(callback);
    this.used.push(connection);
    connection.release = () => this.free.push(this.used.pop());
    callback(connection);
  }
  acquire() { return new Promise((resolve) => this.take(resolve)); }
}`;

const PROGRAM = `
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { registerGlue, snapshot, task, track } from 'taskscope';
track();
const { Pool, Session, CallbackPool } = await import(process.env.POOLS);
const turn = () => new Promise(setImmediate);
const server = createServer().listen(0, '127.0.0.1');
await once(server, 'listening');
const open = async () => {
  const socket = connect(server.address().port, '127.0.0.1');
  await once(socket, 'connect');
  return socket;
};
const same = async (connection) => connection;
async function warm(pool) {
  const both = [await pool.acquire(), await pool.acquire()];
  for (const connection of both) pool.release(connection);
}
async function innocent(pool) {
  const connection = await pool.acquire();
  await turn();
  pool.release(connection);
}
async function first(pool) {
  await same(await pool.acquire()); // first
}
async function borrow(pool) {
  return await pool.acquire();
}
async function second(pool) {
  await borrow(pool); // second
}
async function deep(pool) {
  await new Session(pool).begin(); // deep
}
async function leakTwice(pool, last) {
  await warm(pool);
  await first(pool);
  await innocent(pool);
  // It gets its connection straight from the innocent one's release.
  await Promise.all([innocent(pool), last(pool)]);
}
export const pools = { plain: new Pool(() => ({})), sockets: new Pool(open), deep: new Pool(() => ({})), callback: new CallbackPool() };
await leakTwice(pools.plain, second);
await leakTwice(pools.sockets, second);
await leakTwice(pools.deep, deep);
(await pools.callback.acquire()).release();
pools.callback.take(() => {});

const found = {};
registerGlue({
  name: 'test',
  findCause({ task, holds: [hold] }) {
    const lineOf = ({ takenAt }) => takenAt?.findLast((frame) => !frame.hidden && frame.package === null).line ?? null;
    if (task.name) found[task.name] = hold.slots.leases.map(lineOf).sort();
  },
});
async function wait(pool) {
  await pool.acquire();
}
for (const [name, pool] of Object.entries(pools)) task(name, () => wait(pool));
await turn();
const text = snapshot({ deep: true }).format();
process.stdout.write(JSON.stringify({ found, text }), () => process.exit());`;

test.each([
  ["the user's own", './pools.mjs'],
  ['an unknown package', './node_modules/pools/index.mjs'],
])('each lease of a warm pool in %s code has the line that last took it, or none', async (_, path) => {
  const { found, text } = await evaluate(PROGRAM, { files: { [path]: POOLS }, env: { POOLS: path } });
  if (process.env.SHOW) console.log(text);
  const lines = (...labels) => labels.map((label) => lineOf(PROGRAM, label)).sort((a, b) => a - b);
  // The user's own session is as good a taker as its caller.
  const deep = path.includes('node_modules') ? lineOf(PROGRAM, 'deep') : lineOf(POOLS, 'begin');
  expect(found).toEqual({
    plain: lines('first', 'second'),
    sockets: lines('first', 'second'),
    deep: [...lines('first'), deep].sort((a, b) => a - b),
    callback: [null],
  });
  expect(text).toMatch(/last taken at first \(app.mjs:\d+\) and second|last taken at second \(app.mjs:\d+\) and first/);
});
