import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect, createServer as createHttp2Server } from 'node:http2';
import { buffer, text } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { createHandler } from '../../dist/index.js';
import { whyNotLocal } from '../../dist/handler/local-request.js';
import { startNode, writeFiles } from '../support/program.mjs';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function get(port, path = '/', options = {}) {
  const [response] = await once(request({ host: '127.0.0.1', port, path, agent: false, ...options }).end(), 'response');
  const bytes = await buffer(response);
  return { status: response.statusCode, headers: response.headers, bytes, body: bytes.toString() };
}

const serve = (options) => listen(createServer(createHandler(options)));

/** Starts a tracked program with one stuck task. `mount` is code that sets `server`, given `handler`. */
async function startApp(mount, options = {}, flags = []) {
  const cwd = writeFiles({
    'app.mjs': `
      import { once } from 'node:events';
      import { createServer } from 'node:http';
      import { createHandler, task, track } from 'taskscope';
      track();
      async function charge(card) {
        await new Promise((resolve) => setTimeout(resolve, 1e6));
        return card;
      }
      task('checkout', () => charge(['4111', '1111'].join('-')));
      const handler = createHandler(${JSON.stringify(options)});
      let server;
      ${mount}
      if (!server.listening) await once(server.listen(0, '127.0.0.1'), 'listening');
      console.log(server.address().port);`,
  });
  return Number(await startNode([...flags, 'app.mjs'], { cwd }).printed(/\d+(?=\n)/));
}

const PLAIN = 'server = createServer(handler);';

test('grep and older-than choose the tasks, and a bad duration is refused', async () => {
  const port = await startApp(PLAIN);
  const [found, young, bad] = await Promise.all(
    ['grep=CHARGE', 'older-than=1h', 'older-than=5'].map((query) => get(port, `/?${query}`)),
  );
  expect(found.body).toMatch(/task "checkout"[^]*Left out \d+ of \d+ tasks.*match "CHARGE"/);
  expect(found.body).not.toContain('server listening');
  expect(young.body).not.toContain('checkout');
  expect([bad.status, bad.body]).toEqual([400, expect.stringContaining('older-than needs a unit')]);
});

test('it serves the current dump in every format, with no value of a variable', async () => {
  const port = await startApp(PLAIN);
  for (const [format, type, mark] of [
    ['tree', 'text/plain', '╠ charge at app.mjs:7'],
    ['tree&ascii', 'text/plain', '+ charge at app.mjs:7'],
    ['flat', 'text/plain', 'at charge (app.mjs:7:'],
    ['json', 'application/json', '"name":"checkout"'],
    ['html', 'text/html', 'app.mjs:7'],
    ['pprof', 'application/octet-stream', 'charge'],
  ]) {
    const { status, headers, bytes } = await get(port, `/?format=${format}`);
    const body = String(format === 'pprof' ? gunzipSync(bytes) : bytes);
    expect([status, headers['content-type'].split(';')[0], headers['cache-control']]).toEqual([200, type, 'no-store']);
    expect(body).toContain(mark);
    expect(body).not.toContain('4111-1111');
  }
});

test('where the options allow it, a request can ask for the values of variables', async () => {
  const port = await startApp(PLAIN, { allowLocals: true, allowDeep: true });
  expect((await get(port, '/?locals&deep')).body).toMatch(/card = .4111-1111./);
  expect((await get(port, '/?deep&format=json')).body).not.toContain('4111-1111');
});

test.each([
  ['Express', `server = createServer((await import('express')).default().get('/debug/tasks', handler));`],
  [
    'Fastify',
    `const app = (await import('fastify')).default();
     app.get('/debug/tasks', (request, reply) => handler(request.raw, reply.hijack().raw));
     await app.listen({ port: 0, host: '127.0.0.1' });
     server = app.server;`,
  ],
])('it can be mounted in %s', async (_, mount) => {
  expect((await get(await startApp(mount), '/debug/tasks?format=flat')).body).toContain('at charge (app.mjs:7:');
});

test('it answers over HTTP/2', async () => {
  const session = connect(`http://127.0.0.1:${await listen(createHttp2Server(createHandler()))}`);
  const body = await text(session.request({ ':path': '/?format=json' }));
  session.close();
  expect(JSON.parse(body).process.pid).toBe(process.pid);
});

test.each([
  ['text/html,application/xhtml+xml', 'text/html'],
  ['application/json', 'application/json'],
  ['*/*', 'text/plain'],
])('a client that accepts %s gets %s', async (accept, type) => {
  expect((await get(await serve(), '/', { headers: { accept } })).headers['content-type']).toContain(type);
});

test.each([
  [200, { host: 'localhost:6060' }],
  [200, { host: '[::1]:6060' }],
  [200, { host: 'app.localhost', origin: 'http://localhost:5173' }],
  [200, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }],
  [403, { host: 'example.com' }],
  [403, { host: 'localhost.example.com' }],
  [403, { host: '127.0.0.1.example.com' }],
  [403, { 'x-forwarded-for': '127.0.0.1' }],
  [403, { forwarded: 'for=127.0.0.1' }],
  [403, { 'x-real-ip': '' }],
  [403, { via: '1.1 proxy' }],
  [403, { origin: 'https://example.com' }],
  [403, { origin: 'null' }],
  [403, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' }],
])('by default the answer is %d to the headers %j', async (status, headers) => {
  expect((await get(await serve(), '/', { headers })).status).toBe(status);
});

test('only a loopback peer is local', () => {
  const isLocal = (remoteAddress) => !whyNotLocal({ socket: { remoteAddress }, headers: { host: 'localhost' } });
  const local = ['127.0.0.1', '127.8.0.1', '::1', '::ffff:127.0.0.1'];
  expect([...local, '192.0.2.1', '::ffff:192.0.2.1', '2001:db8::1', undefined].filter(isLocal)).toEqual(local);
});

test('authorize replaces the default rule, and only true lets a request in', async () => {
  const port = await serve({ authorize: ({ headers }) => Promise.resolve(JSON.parse(headers.verdict)) });
  const ask = (verdict) => get(port, '/', { headers: { verdict, host: 'example.com', via: 'proxy' } });
  expect((await ask('true')).status).toBe(200);
  expect((await ask('false')).status).toBe(403);
  expect((await ask('"yes"')).status).toBe(403);
  expect(await ask('secret')).toMatchObject({
    status: 500,
    body: 'taskscope: the authorize function threw an error\n',
  });
});

test.each([
  ['/?locals', 403, 'allowLocals'],
  ['/?deep=true', 403, 'allowDeep'],
  ['/?format=xml', 400, 'format must be one of tree, flat, json, html, pprof, not "xml"'],
  ['/?all=maybe', 400, 'all must be 1 or 0'],
  ['//?format=json&deep=0&token=%', 200, '"version":1'],
])('%s gets %d', async (path, status, words) => {
  expect(await get(await serve(), path)).toMatchObject({ status, body: expect.stringContaining(words) });
});

test('HEAD gets no body, and other methods no dump', async () => {
  const port = await serve();
  expect(await get(port, '/', { method: 'HEAD' })).toMatchObject({ status: 200, body: '' });
  expect(await get(port, '/', { method: 'POST' })).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD' } });
});

test('concurrent requests share one dump, and a later one gets a new dump', async () => {
  const held = [];
  const authorize = () =>
    new Promise((resolve) => {
      if (held.push(resolve) >= 10) for (const release of held) release(true);
    });
  const port = await serve({ authorize });
  const takenAt = async () => JSON.parse((await get(port, '/?format=json')).body).process.takenAt;
  const times = new Set(await Promise.all(Array.from({ length: 10 }, takenAt)));
  expect(times.size).toBe(1);
  expect(times).not.toContain(await takenAt());
});

test('a response that the server has sent in the meantime is left alone', async () => {
  const handler = createHandler();
  const server = createServer((incoming, response) => {
    handler(incoming, response);
    if (incoming.url === '/early') response.write('the server was first');
  });
  const port = await listen(server);
  const early = get(port, '/early');
  const [, response] = await once(server, 'request');
  expect((await get(port)).status).toBe(200);
  response.end();
  expect((await early).body).toBe('the server was first');
});

test('a wrong option is refused at once', () => {
  expect(() => createHandler({ authorise: () => false })).toThrow('but got authorise');
  expect(() => createHandler({ allowLocals: 'false' })).toThrow('allowLocals to be a boolean, but got string');
});

test('a hundred clients at once get one printout or a refusal, and a small heap survives them', async () => {
  const port = await startApp(
    `for (let i = 0; i < 3000; i++) charge();
    const arrived = [];
    server = createServer((...args) => {
      if (arrived.push(args) === 100) for (const each of arrived) handler(...each);
      else if (arrived.length > 100) handler(...args);
    });`,
    {},
    ['--max-old-space-size=96'],
  );
  const answers = await Promise.all(Array.from({ length: 100 }, () => get(port, '/?format=json')));
  const [served, refused] = [200, 503].map((code) => answers.filter(({ status }) => status === code));
  expect([served.length, refused.length, new Set(served.map(({ body }) => body)).size]).toEqual([32, 68, 1]);
  expect(JSON.parse(served[0].body).stacks.length).toBeGreaterThan(3000);
  expect(refused[0].headers['retry-after']).toBe('1');
  expect((await get(port)).status).toBe(200);
});

test('a client that does not read has little of its answer queued, and gets all of it in the end', async () => {
  const port = await startApp(`
    for (let i = 0; i < 10_000; i++) charge();
    let slow;
    server = createServer((request, response) => (slow ? response.end(String(slow.writableLength)) : handler(request, (slow = response))));`);
  const [response] = await once(
    request({ host: '127.0.0.1', port, path: '/?format=json', agent: false }).end(),
    'response',
  );
  expect(Number((await get(port)).body)).toBeLessThan(200_000);
  expect(JSON.parse(await text(response)).stacks.length).toBeGreaterThan(10_000);
});

test('forwarding headers count only when they came over the wire, or name another peer', () => {
  const added = { host: 'localhost', 'x-forwarded-for': '::1', 'x-forwarded-proto': 'http' };
  const why = (rawHeaders, more) =>
    whyNotLocal({ socket: { remoteAddress: '::1' }, headers: { ...added, ...more }, rawHeaders });
  const host = ['Host', 'localhost'];
  expect(why(host)).toBeUndefined();
  expect(why([...host, 'X-Forwarded-For', '::1'])).toContain('x-forwarded-for');
  expect(why([...host, 'X-Forwarded-Proto', 'http'])).toContain('x-forwarded-proto');
  expect(why(host, { 'x-forwarded-for': '192.0.2.1' })).toContain('proxy');
  expect(why(host, { via: 'edge' })).toContain('via');
  expect(why([])).toContain('proxy');
});

test('a Web Request gets no dump, and is told where the handler works', async () => {
  const response = createHandler()(new Request('http://localhost/'), {});
  expect([response.status, await response.text()]).toEqual([501, expect.stringContaining('pages/api/tasks.js')]);
});
