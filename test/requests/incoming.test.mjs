import { describe, expect, test } from 'vitest';
import { dumpBy } from './servers.mjs';

describe.each(['full', 'sampled', 'heap', 'both'])('by %s', (source) => {
  test('each request that is not answered is shown once, with its task or without', async () => {
    const dump = await dumpBy(
      source,
      `import express from 'express'; import fastify from 'fastify';
      const plain = await listen(http.createServer((request, response) => {
        if (request.url === '/done') return response.end(arrived);
        if (request.url === '/events') return response.write('a', arrived);
        if (request.url === '/timer') setTimeout(() => response.end(), 1e6);
        if (request.url.startsWith('/wait')) setImmediate(async () => { await hang(); response.end(); });
        else arrived();
      }));
      for (const path of ['/done', '/events', '/timer', '/forgot?key=hunter2', '/wait/for/a/long/time?key=hunter2']) ask(plain, path);
      net.connect(plain, '127.0.0.1').write('GET /first HTTP/1.1\\r\\nHost: a\\r\\n\\r\\nGET /second HTTP/1.1\\r\\nHost: a\\r\\n\\r\\n');

      const router = express.Router().post('/users/:id', async (request, response) => response.json(await hang()));
      ask(await listen(http.createServer(express().use('/api/of/the/company', router))), '/api/of/the/company/users/7', { method: 'POST' });

      const app = fastify().get('/orders/:id', async () => { await hang(); }).get('/plain', () => hang());
      await app.listen({ host: '127.0.0.1', port: 0 });
      for (const path of ['/orders/7', '/plain']) ask(app.server.address().port, path);
      await arrivals(10);`,
    );
    expect(dump.withTask).toEqual([
      'GET /orders/:id',
      'GET /plain',
      'GET /wait/for/a/long/time',
      'POST /api/of/the/company/users/:id',
    ]);
    expect(dump.withoutTask).toEqual(['GET /events', 'GET /first', 'GET /forgot', 'GET /second', 'GET /timer']);
    for (const { name, request } of dump.requests) {
      expect([name, request.ageMs]).toEqual([request.name, source === 'heap' ? null : expect.any(Number)]);
    }
    expect(dump.text).toMatch(/request "GET \/forgot", not yet answered in full.*\n╚ no response has been sent/);
    expect(dump.named('GET /events').leaf.description).toMatch(/^its response has begun/);
    expect(dump.requests.map((stack) => JSON.stringify(stack.request)).join()).not.toContain('hunter2');
    expect(dump.findings).toEqual([]);
    const spawned = dump.stacks.filter(({ spawnedBy }) => spawnedBy === dump.named('GET /timer').id);
    expect(spawned.map(({ leaf }) => leaf.kind)).toEqual(source === 'heap' ? [] : ['timer']);
  });

  test('so is each stream of HTTP/2', async () => {
    const dump = await dumpBy(
      source,
      `import fastify from 'fastify';
      const send = (port, ...paths) => {
        const session = http2.connect('http://127.0.0.1:' + port);
        for (const path of paths) session.request({ ':path': path }).end();
      };
      send(await listen(http2.createServer(async (request, response) => {
        if (request.url === '/done') response.end(arrived);
        else if (request.url === '/forgot') arrived();
        else response.end(await hang());
      })), '/done', '/forgot', '/compat?key=1');
      send(await listen(http2.createServer().on('stream', async (stream, headers) => stream.end(await hang()))), '/core');
      const app = fastify({ http2: true }).get('/orders/:id', async () => { await hang(); });
      await app.listen({ host: '127.0.0.1', port: 0 });
      send(app.server.address().port, '/orders/7');
      await arrivals(5);`,
    );
    expect(dump.withTask).toEqual(['GET /compat', 'GET /core', 'GET /orders/:id']);
    expect(dump.withoutTask).toEqual(['GET /forgot']);
  });
});

test.each(['full', 'heap'])(
  'by %s, a task keeps its name once its client has left, and work that only knows of a request has none',
  async (source) => {
    const dump = await dumpBy(
      source,
      `const clients = new Set(); let latest;
      const port = await listen(http.createServer(async (request, response) => {
        if (request.url === '/events') return clients.add((latest = response)), arrived();
        response.on('close', arrived);
        await hang(); // left
      }));
      const gone = ask(port, '/gone');
      ask(port, '/events');
      await arrivals(2);
      gone.destroy();
      async function broadcast() { for (const client of clients) client.write(await hang()); } // broadcast
      async function report() { await hang(); return latest; } // report
      broadcast(), report();
      await arrivals(5);`,
    );
    expect(['left', 'broadcast', 'report'].map((label) => dump.at(label).name)).toEqual(['GET /gone', null, null]);
    expect([dump.withTask, dump.withoutTask]).toEqual([[], ['GET /events']]);
  },
);

test('a task that the program names still says which request it is for, and one that asks for a dump is left out', async () => {
  const dump = await dumpBy(
    'full',
    `const dumps = createHandler();
    const port = await listen(http.createServer((request, response) => {
      if (request.url === '/pay') task('checkout', async () => { await hang(); });
      else if (request.url === '/own') response.end(snapshot().format());
      else dumps(request, response);
    }));
    ask(port, '/pay');
    await arrivals(1);
    for (const path of ['/own', '/tasks']) {
      const text = await (await fetch('http://127.0.0.1:' + port + path)).text();
      if (!text.includes('for GET /pay') || text.includes('request "GET')) throw new Error(text);
    }`,
  );
  expect(dump.text).toContain('task "checkout", for GET /pay, waiting');
});

test('a request on a socket that was kept alive belongs to the task that sent it', async () => {
  const dump = await dumpBy(
    'full',
    `const upstream = await listen(http.createServer((request, response) => request.url === '/quick' ? response.end() : arrived()));
    const agent = new http.Agent({ keepAlive: true });
    const port = await listen(http.createServer((request, response) => {
      if (request.url === '/later') ask(upstream, '/slow', { agent }); // later
      else ask(upstream, '/quick', { agent }).on('response', (answer) => answer.pipe(response));
    }));
    await (await fetch('http://127.0.0.1:' + port + '/earlier')).text();
    ask(port, '/later');
    await arrivals(1);`,
  );
  const sent = dump.stacks.find(({ leaf }) => leaf?.kind === 'http' && leaf.description.includes('/slow'));
  expect(sent.spawnedBy).toBe(dump.named('GET /later').id);
  expect(sent.leaf.origin.some(({ source }) => source?.endsWith('// later'))).toBe(true);
  expect(dump.text).not.toContain('/earlier');
});

test('a server is not shown below the Promise.all that started it', async () => {
  const dump = await dumpBy(
    'full',
    `async function main() { await Promise.all([listen(http.createServer()).then(arrived), hang()]); }
    main();
    await arrivals(2);`,
  );
  expect(dump.stacks.find(({ leaf }) => leaf?.kind === 'server').spawnedBy).toBeNull();
});
