// A shop whose product page asks a stock service, which has stopped answering.
//
//   npx taskscope run --timeout 3s examples/fastify/server.mjs
import Fastify from 'fastify';
import { sendCustomers, startSilentService } from './world.mjs';

const stockService = await startSilentService();

async function stockOf(id) {
  const response = await fetch(`${stockService}/stock?product=${id}`);
  return response.json();
}

const app = Fastify();

app.get('/health', async () => 'ok');

app.get('/products/:id', async function showProduct(request) {
  const { id } = request.params;
  const stock = await stockOf(id);
  return { id, stock };
});

sendCustomers(await app.listen({ host: '127.0.0.1', port: 0 }));
