// What surrounds the server. It runs in a process of its own, so that the tree shows only the server.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';

const CUSTOMERS = 20;
let world;

/** Starts a service that takes requests and never answers. Returns its address. */
export async function startSilentService() {
  world = fork(new URL(import.meta.url), ['world'], { execArgv: [], env: {} });
  const [address] = await once(world, 'message');
  world.unref();
  world.channel.unref();
  return address;
}

/** Has twenty customers ask the shop for a product each. */
export function sendCustomers(shop) {
  world.send(shop);
}

if (process.argv[2] === 'world') {
  let stuck = 0;
  const service = createServer(() => {
    if (++stuck === CUSTOMERS) console.log(`${stuck} requests are stuck.`);
  });
  await once(service.listen(0, '127.0.0.1'), 'listening');
  process.on('disconnect', () => process.exit());
  process.on('message', (shop) => {
    // The requests fail when the shop is ended.
    for (let id = 1; id <= CUSTOMERS; id++) fetch(new URL(`/products/${id}`, shop)).catch(() => {});
  });
  process.send(`http://127.0.0.1:${service.address().port}`);
}
