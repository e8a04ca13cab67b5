// A server's worth of small records, and tasks of which half wait for a pool and half for a timer.
import { getHeapStatistics, writeHeapSnapshot } from 'node:v8';

const [heapMb, tasks] = process.argv.slice(2).map(Number);
const pool = { waiters: [] };
const records = (globalThis.records = []);

async function query(id) {
  if (id % 2 === 0) await new Promise((resolve) => pool.waiters.push(resolve));
  else await new Promise((resolve) => setTimeout(resolve, 3_600_000));
}

async function handle(id) {
  await query(id);
}

for (let id = 0; id < tasks; id++) void handle(id);
for (; getHeapStatistics().used_heap_size < heapMb * 1e6; globalThis.gc()) {
  for (let count = 0; count < heapMb * 200; count++) {
    const id = records.length;
    records.push({ id, name: `user ${id}`, tags: [id % 7, id % 11], address: { zip: id % 1000 } });
  }
}

process.on('message', (path) => {
  const start = performance.now();
  writeHeapSnapshot(path);
  process.send(performance.now() - start);
});
process.send('ready');
