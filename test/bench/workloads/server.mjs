// Usage: fork('server.mjs', [CONTENDER]). Sends its port, and answers each message with its counters.
import { CONTENDERS, cpuMicroseconds } from './contender.mjs';

await CONTENDERS[process.argv[2]]();
const { default: fastify } = await import('fastify');

const query = () => new Promise((resolve) => setImmediate(resolve));
let requests = 0;
const app = fastify().get('/', async () => {
  await query();
  await Promise.all([query(), query(), query()]);
  return { served: ++requests };
});
await app.listen({ host: '127.0.0.1', port: 0 });

process.on('message', (message) => {
  if (message === 'collect') globalThis.gc();
  process.send({ requests, cpu: cpuMicroseconds(), heap: process.memoryUsage().heapUsed });
});
process.on('disconnect', () => process.exit());
process.send(app.server.address().port);
