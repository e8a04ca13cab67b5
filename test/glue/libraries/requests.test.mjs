import { expect, test } from 'vitest';
import { dumpOf, shownFiles } from './dump.mjs';

/** Sends the requests to `server` on one connection, each when the one before it has been answered or has hung. */
const send = (...requests) => `
  import { connect } from 'node:net';
  let arrive;
  function hang() { arrive(); return forever(); }
  if (!server.listening) await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const socket = connect(server.address().port, '127.0.0.1').on('data', () => arrive());
  for (const request of ${JSON.stringify(requests)}) {
    const headers = 'Host: a\\r\\nContent-Type: application/json\\r\\nContent-Length: 2';
    await new Promise((resolve) => socket.write(request + ' HTTP/1.1\\r\\n' + headers + '\\r\\n\\r\\n{}', void (arrive = resolve)));
  }`;

test('an Express request is named by its method and route, and by its path while it has none', async () => {
  const dump = await dumpOf(`
    import express from 'express';
    const app = express().use(express.json());
    app.get('/quick', (request, response) => response.end());
    app.use('/private', async function check() {
      await hang(); // middleware
    });
    app.use('/api', express.Router().post('/users/:id', async function save() {
      await hang(); // route
    }));
    const server = (await import('node:http')).createServer(app);
    ${send('GET /quick', 'POST /api/users/7?token=1', 'GET /private/x?key=1')}`);
  expect(dump.at('route').name).toBe('POST /api/users/:id');
  expect(dump.at('middleware').name).toBe('GET /private/x');
  expect(shownFiles(dump)).toEqual(['app.mjs']);
});

test('a Fastify request is named by its method and route, and by its path in a hook', async () => {
  const dump = await dumpOf(`
    import fastify from 'fastify';
    const app = fastify();
    app.route({ method: ['PUT', 'POST'], url: '/users/:id', async handler() {
      await hang(); // route
    } });
    app.get('/private', { async onRequest() {
      await hang(); // hook
    } }, () => 1);
    await app.listen({ host: '127.0.0.1', port: 0 });
    const { server } = app;
    ${send('POST /users/7?token=1', 'GET /private?key=1')}`);
  expect(dump.at('route').name).toBe('POST /users/:id');
  expect(dump.at('hook').name).toBe('GET /private');
  expect(shownFiles(dump)).toEqual(['app.mjs']);
});

test.each([
  ['listen({ host: "127.0.0.1", port: 0 })', 'app.register(async () => { await forever(); });', /load its plugins/],
  ['ready()', 'app.register(async () => { await forever(); });', /load its plugins/],
  ['close()', 'await app.addHook("onClose", async () => { await forever(); }).ready();', /to close/],
])("a wait for Fastify's %s says what that takes", async (call, setUp, description) => {
  const dump = await dumpOf(`
    import fastify from 'fastify';
    const app = fastify({ pluginTimeout: 0 });
    ${setUp}
    async function main() {
      await app.${call}; // waiter
    }
    main();`);
  expect(dump.at('waiter').leaf.description).toMatch(description);
});

test('a name has no credentials, no query string and no key', async () => {
  const dump = await dumpOf(`
    const server = (await import('node:http')).createServer(async () => {
      await hang(); // handler
    });
    ${send('GET http://user:password@a/page?key=1', `GET /hooks/${'x1'.repeat(20)}`)}`);
  expect(dump.allAt('handler').map(({ name }) => name)).toEqual(['GET http://a/page', 'GET /hooks/…']);
});
