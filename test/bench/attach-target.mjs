// A server's worth of small records, and tasks of which half wait for a pool that has leaked, and half for a timer.
import { getHeapSnapshot, getHeapStatistics } from 'node:v8';

const [mib, tasks] = process.argv.slice(2).map(Number);
const TICK_MS = 5;
const records = (globalThis.records = []);

class Pool {
  max = 3;
  used = [{}, {}, {}];
  free = [];
  waiters = [];

  acquire() {
    return new Promise((resolve) => this.waiters.push(resolve));
  }
}
const pool = new Pool();

async function query(id) {
  if (id % 2 === 0) await pool.acquire();
  else await new Promise((resolve) => setTimeout(resolve, 3_600_000));
}

async function handle(id) {
  await query(id);
}

for (let id = 0; id < tasks; id++) void handle(id);
for (; getHeapStatistics().used_heap_size < mib * 2 ** 20; globalThis.gc()) {
  const missing = mib * 2 ** 20 - getHeapStatistics().used_heap_size;
  for (let count = 0; count < 1000 + missing / 250; count++) {
    const id = records.length;
    records.push({ id, name: `user ${id}`, tags: [id % 7, id % 11], address: { zip: id % 1000 } });
  }
}

let [last, stall] = [performance.now(), 0];
setInterval(() => {
  stall = Math.max(stall, performance.now() - last - TICK_MS);
  last = performance.now();
}, TICK_MS);

process.on('message', (question) => {
  const start = performance.now();
  if (question === 'snapshot') {
    getHeapSnapshot()
      .resume()
      .on('end', () => process.send({ ms: performance.now() - start }));
  } else {
    process.send(Math.max(stall, start - last - TICK_MS));
    [last, stall] = [start, 0];
  }
});
process.send('ready');
