// A Fastify server with a 100 MiB heap. It measures its own waits, which are the truth that a recording is held to.
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';

const HEAP_BYTES = 100 * 2 ** 20;

globalThis.ballast = [];
do {
  globalThis.ballast.push(Array.from({ length: 20_000 }, (_, id) => ({ id, name: `user ${id}`, tags: [id] })));
  globalThis.gc();
} while (process.memoryUsage().heapUsed < HEAP_BYTES);

let [spent, requests] = [[0, 0, 0], 0];
function lap(index, start) {
  const now = performance.now();
  spent[index] += now - start;
  return now;
}

const app = Fastify();
app.get('/waits', async function waits() {
  let start = performance.now();
  await sleep(10);
  start = lap(0, start);
  await sleep(30);
  start = lap(1, start);
  await sleep(60);
  lap(2, start);
  return { ok: true };
});
app.get('/busy', async function busy() {
  await new Promise(setImmediate);
  requests++;
  return { ok: true };
});

process.on('message', () => {
  process.send({ spent, requests });
  [spent, requests] = [[0, 0, 0], 0];
});
await app.listen({ host: '127.0.0.1', port: 0 });
process.send(app.server.address().port);
