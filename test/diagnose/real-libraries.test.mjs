import { expect, test } from 'vitest';
import { startRun } from '../run/start-run.mjs';

const SCREEN_LINES = 24;
// A program that stays alive says when it has got as far as it can. Ctrl-C then asks why it has not ended.
const READY = `const ready = () => setImmediate(() => console.log('ready'));`;

async function firstScreen(source, files) {
  const run = startRun(['app.mjs'], { ...files, 'app.mjs': READY + source });
  if (source.includes('ready')) {
    await run.printed(/ready/);
    run.child.kill('SIGINT');
  }
  const lines = (await run.ended).stderr.trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(SCREEN_LINES);
  expect(lines.join('\n')).not.toMatch(/node_modules|node:/);
  return lines.join('\n');
}

test('an undici request to a silent server leads, before the server itself', async () => {
  const screen = await firstScreen(`
    import { once } from 'node:events';
    import { createServer } from 'node:net';
    import { request } from 'undici';
    const server = createServer((socket) => socket.once('data', ready)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    async function loadPrices() { await request('http://127.0.0.1:' + server.address().port + '/prices'); }
    loadPrices();`);
  expect(screen.match(/keeps alive.*/)[0]).toMatch(/GET http:\S+\/prices, waiting for the response, for loadPrices/);
});

test.each([
  ['const out = new PassThrough();', 'out', 'It is full, and nothing reads it'],
  ['', 'new PassThrough()', 'It is full, and nothing reads it'],
  [
    'const out = new PassThrough(); out.pipe(new Writable({ write() {} }));',
    'out',
    'That is in its write(), which has not called back',
  ],
])('a pipeline after "%s" into %s says whether it lacks a reader', async (setup, last, said) => {
  const screen = await firstScreen(`
    import { PassThrough, Readable, Writable } from 'stream';
    import { pipeline } from 'stream/promises';
    const rows = new Readable({ read() { this.push('row'.repeat(1000)); } });
    async function archive() { ${setup} await pipeline(rows, ${last}); }
    archive();`);
  expect(screen.split('\n').slice(0, 2)).toEqual([
    expect.stringContaining('archive (app.mjs:5)'),
    expect.stringContaining(said),
  ]);
  expect(screen).toContain(`pipeline rows → ${last}, held up by`);
});

test('an execa child that waits on its input is said to have it open', async () => {
  const screen = await firstScreen(`
    import { execa } from 'execa';
    async function format() { await execa(process.execPath, ['-e', 'process.stdin.resume()'], { detached: true }); }
    format();
    ready();`);
  expect(screen).toMatch(/keeps alive: child process .*its stdin is still open, for format \(app.mjs:3\)/);
});

test('a ws client that waits for a reply names the event and the peer', async () => {
  const screen = await firstScreen(`
    import { once } from 'node:events';
    import { WebSocket, WebSocketServer } from 'ws';
    const server = new WebSocketServer({ port: 0, host: '127.0.0.1' });
    server.on('connection', (peer) => peer.on('message', ready));
    await once(server, 'listening');
    const socket = new WebSocket('ws://127.0.0.1:' + server.address().port);
    await once(socket, 'open');
    async function ask() { socket.send('ping'); await once(socket, 'message'); }
    ask();`);
  expect(screen.match(/keeps alive.*/)[0]).toMatch(/'message' event of WebSocket to 127\.0\.0\.1:\d+, for ask/);
});

test("a promise that a package made is put down to the package's function", async () => {
  const screen = await firstScreen(
    `
    import { opened } from 'gate';
    async function whenOpen() { await opened(); }
    whenOpen();`,
    {
      'node_modules/gate/package.json': '{ "version": "1.2.3" }',
      'node_modules/gate/index.js': 'exports.opened = function opened() { return new Promise(() => {}); };',
    },
  );
  expect(screen).toMatch(/Nothing can resolve the promise made at app.mjs:3 by gate 1\.2\.3 \(opened\)\./);
});

test('an await of a Bluebird promise that never settles is a finding', async () => {
  const screen = await firstScreen(`
    import Bluebird from 'bluebird';
    async function connect() { await Bluebird.delay(1); await new Bluebird(() => {}).then(() => {}); }
    connect();`);
  expect(screen).toMatch(/^✖ never settles: connect \(app.mjs:3\)\n.*a thenable that has not called back/);
});

test("Bluebird's jobs and their timers are shown below the call that waits for them", async () => {
  const screen = await firstScreen(`
    import Bluebird from 'bluebird';
    async function upload() { ready(); await Bluebird.delay(600_000); }
    async function main() { await Bluebird.map([1, 2, 3], upload, { concurrency: 2 }); }
    main();`);
  expect(screen).toMatch(/main at app.mjs:4[^]*2 spawned tasks[^]*upload at app.mjs:3[^]*2 × timer/);
});

test('a request that a middleware dropped is named, though no task is left of it', async () => {
  const screen = await firstScreen(`
    import { get } from 'http';
    import express from 'express';
    const server = express().use('/admin', () => ready()).listen(0, '127.0.0.1', () => {
      get({ host: '127.0.0.1', port: server.address().port, path: '/admin/users?token=secret' });
    });`);
  expect(screen).toContain('1 connection open, GET /admin/users not yet answered in full (app.mjs:4, through express');
});

test("a request in a full undici pool points to the body that holds the pool's connection", async () => {
  const screen = await firstScreen(`
    import { once } from 'events';
    import { createServer } from 'http';
    import { Pool } from 'undici';
    const server = createServer((_, response) => response.end(Buffer.alloc(1e7))).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const pool = new Pool('http://127.0.0.1:' + server.address().port, { connections: 1 });
    await pool.request({ path: '/unread', method: 'GET' });
    ready();
    await pool.request({ path: '/next', method: 'GET' });`);
  expect(screen).toMatch(/\(connections: 1\)\. GET http:\S+\/unread has a response whose body is unread/);
});

test('a handle that a package opened in its own time is put down to that package', async () => {
  const screen = await firstScreen(`
    import Fastify from 'fastify';
    await Fastify().listen({ port: 0, host: '127.0.0.1' });
    ready();`);
  expect(screen).toMatch(
    /keeps alive: HTTP server listening on \S+, in the field server of .*fastify \d[\d.]+\) \(app\.mjs:3\)/,
  );
});
