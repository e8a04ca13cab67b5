// A server with a slow query, a pile-up and a stuck job. It sends itself requests, so there is something to see.
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';

const app = Fastify();
const subscribers = [];

async function query(ms) {
  await sleep(ms);
}
async function audit() {
  await new Promise((resolve) => subscribers.push(resolve));
}
async function reindex() {
  await sleep(3_600_000);
}

app.get('/orders/:id', async function showOrder() {
  await query(10);
  await query(60);
  return 'order';
});
app.post('/checkout', async function checkout() {
  await query(30);
  if (Math.random() < 0.02) void audit();
  return 'paid';
});

const origin = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
void reindex();

const { load } = await import('./load.cjs');
load(origin, { 'GET /orders/7': 28, 'POST /checkout': 12 });
