import { describe, expect, test } from 'vitest';
import { read } from './read.mjs';

const PACKAGE = {
  'node_modules/lanes/package.json': '{ "name": "lanes", "version": "2.4.1" }',
  'node_modules/lanes/index.js': `const { EventEmitter } = require('node:events');
    class Deque { constructor() { this._list = [undefined, undefined, undefined, undefined]; this._head = 3; this._tail = 3; }
      push(item) { this._list[this._tail] = item; this._tail = (this._tail + 1) % 4; } }
    exports.Lanes = class Lanes extends EventEmitter {
      constructor(options) { super(); Object.assign(this, { backlog: new Deque(), numRunning: 0, paused: false }, options); }
      add() { return new Promise((resolve, reject) => this.backlog.push({ request: { resolve, reject } })); }
      drained() { return new Promise((resolve) => { this.once('error', resolve); this.once('drain', resolve); }); }
    };
    var _Gate_waiting = new WeakMap(), _Gate_paused = new WeakMap();
    exports.Gate = class Gate {
      constructor() { _Gate_waiting.set(this, []); _Gate_paused.set(this, true); }
      pass() { return new Promise((resolve) => _Gate_paused.get(this) && _Gate_waiting.get(this).push(resolve)); }
    };
    exports.KeyLock = class KeyLock {
      queues = {};
      run(key, job) {
        const done = () => this.queues[key].shift()?.();
        return new Promise((resolve) => (this.queues[key] ? this.queues[key].push(() => resolve(job(done))) : ((this.queues[key] = []), job(done))));
      }
    };
    class ConnectionMutex {
      async lock() { while (this.promise) await this.promise; this.promise = new Promise((resolve) => (this.wake = resolve)); }
      unlock() { this.promise = undefined; this.wake(); }
    }
    exports.Store = class Store {
      mutex = new ConnectionMutex();
      async use(job) { await this.mutex.lock(); try { return await job(); } finally { this.mutex.unlock(); } }
    };
    exports.Throttle = class Throttle {
      calls = { args: [] }; store = { storeOptions: { reservoir: 0 } }; queue = [];
      schedule() { return new Promise((resolve) => { const job = { resolve }; this.calls.args.push(job); this.queue.push(job); }); }
    };
    exports.Consumer = class Consumer extends EventEmitter {
      async consume(handler) { await handler(); this.emit('stopped'); }
      async stop() { await new Promise((resolve) => this.once('stopped', resolve)); }
    };`,
};

const PROGRAM = `import { Consumer, Gate, KeyLock, Lanes, Store, Throttle } from 'lanes';

const app = { jobs: { lanes: new Lanes({ concurrency: 2, paused: true, password: 'hunter2', pin: 4242, status: 'token-81f3' }) } };
const idle = new Lanes({ concurrency: 2 });
const replies = new Map();
const byToken = new Lanes({ pending: {} });
let active = 1, maxActive = 1;
const turns = [];
const takeTurn = () => active < maxActive || new Promise((resolve) => turns.push(resolve));
const [consumer, gate2, locks] = [new Consumer(), new Gate(), new KeyLock()];
keep(() => [app, idle, replies, byToken, consumer, gate2, locks]);
keep(takeTurn);
const [store, busyStore, throttle] = [new Store(), new Store(), new Throttle()];
keep(() => [store, busyStore, throttle]);
async function findUser() {
  await store.use(() => {}); // inner
}
async function transfer() {
  await store.use(findUser); // outer
}
async function report() {
  await never(); // report
}
async function behindReport() {
  new Store().use(async () => await busyStore.use(report));
  await null, await null;
  await busyStore.use(() => {}); // behind
}
async function throttled() {
  await throttle.schedule(); // throttled
}
transfer(), behindReport(), throttled();
async function first() {
  await app.jobs.lanes.add(); // first
}
async function second() {
  await app.jobs.lanes.add(); // second
}
async function drain() {
  await idle.drained(); // drain
}
async function ask() {
  await new Promise((resolve) => replies.set(7, { resolve })); // ask
}
async function secret() {
  await new Promise((resolve) => (byToken.pending['sk-live-1234'] = resolve)); // secret
}
async function turn() {
  await takeTurn(); // turn
}
async function compiled() {
  await gate2.pass(); // compiled
}
async function neverDone() {
  locks.run('mail', () => {});
  await locks.run('mail', (done) => done()); // never-done
}
{
  const inBlock = new Lanes({ paused: true });
  keep(async () => {
    await inBlock.add(); // block
  })();
}
async function lastMessage() {
  await consumer.stop(); // stop
}
compiled(), neverDone(), first(), second(), drain(), ask(), secret(), turn(), consumer.consume(lastMessage);`;

describe.each([
  ['the heap alone', ''],
  ['the tracker and the heap', 'track();'],
])('with %s', (_, start) => {
  let dump;
  const program = async () => (dump ??= await read(start + PROGRAM, { files: PACKAGE }));

  test("a wait in a library's queue has its place, and the owner's class, release, state and name", async () => {
    const { leaf, finding } = await program();
    const owner = 'the queue backlog of app.jobs.lanes (lanes 2.4.1 Lanes: 0 used, max 2, paused)';
    expect([leaf('first').description, leaf('second').description]).toEqual([`1st in ${owner}`, `2nd in ${owner}`]);
    expect(finding('first')).toMatchObject({ kind: 'stall', proved: false });
    expect(finding('first').message).toMatch(
      /app\.jobs\.lanes \(lanes 2\.4\.1 Lanes\)\.\nNothing moves there, since app\.jobs\.lanes is paused\.$/,
    );
  });

  test('a wait for a queue to drain says when it is idle already, and not that it waits for an error', async () => {
    const { finding } = await program();
    expect(finding('drain').kind).toBe('missed-event');
    expect(finding('drain').message).toMatch(/the "drain" event of idle .*\nIt is idle already/);
  });

  test("a queue in a module's variable has the counts that its own functions use, and no others", async () => {
    const { leaf, finding } = await program();
    expect(leaf('turn').description).toBe('waiting for a slot, 1st in the queue turns (1 used, max 1)');
    expect(leaf('ask').description).toMatch(/its resolver is held by replies\.get\(…\)$/);
    expect(finding('ask')).toBeUndefined();
  });

  test('private fields that a compiler has put in WeakMaps are read like any others', async () => {
    const { leaf } = await program();
    expect(leaf('compiled').description).toBe('1st in the queue #waiting of gate2 (lanes 2.4.1 Gate: paused)');
  });

  test('a lock that only a dropped callback could release is a likely leak', async () => {
    const { finding } = await program();
    expect(finding('never-done')).toMatchObject({ kind: 'leak', proved: false });
    expect(finding('never-done').message).toContain('No job is running, and nothing has the callback');
  });

  test('a mutex whose waiters share one promise has its holder, and a job that asks for it again is a deadlock', async () => {
    const { finding } = await program();
    expect(finding('inner').kind).toBe('deadlock');
    expect(finding('inner').message).toMatch(
      /the lock of store \(lanes 2\.4\.1 Store\)\.\nIt is held by findUser .*, and was last taken at transfer /,
    );
    expect(finding('behind').kind).toBe('bottleneck');
    expect(finding('behind').message).toMatch(/\nIt is held by report \([^)]*\)\.$/);
  });

  test('a rate limiter says that its allowance is spent', async () => {
    expect((await program()).finding('throttled').message).toMatch(/its turn in throttle .*\nIts reservoir is 0/);
  });

  test('a variable of a block is a name too, as all are under Vitest', async () => {
    expect((await program()).leaf('block').description).toMatch(/^1st in the queue backlog of inBlock /);
  });

  test('a stop() that is awaited inside the work that it waits for is a likely deadlock', async () => {
    const { finding } = await program();
    expect(finding('stop')).toMatchObject({ kind: 'deadlock', proved: false });
    expect(finding('stop').message).toMatch(/^lastMessage .* the "stopped" event of consumer /);
  });

  test("no value of an owner's fields is shown, nor a key that may be data", async () => {
    const { stacks, findings, leaf } = await program();
    expect(leaf('secret').description).toMatch(/^in the queue pending of byToken /);
    const words = [...stacks.map((stack) => stack.leaf?.description), ...findings.map(({ message }) => message)];
    expect(words.join('\n')).not.toMatch(/hunter2|4242|81f3|sk-live/);
  });
});
