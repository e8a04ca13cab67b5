import { expect, test } from 'vitest';
import { deepDump } from '../../heap/deep.mjs';

const PROGRAM = `import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import * as undici from 'undici';
import { ApiRequest } from 'client';
const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), keep(server).address().port);
const start = (wait) => void wait();
const get = (path, options) => new Promise((resolve) => http.get(url + path, options, resolve));
let seen = 0;
const port = await listen(http.createServer({ keepAliveTimeout: 0 }, (request, response) => {
  seen++;
  if (request.url.startsWith('/small')) response.end('abc');
  if (request.url.startsWith('/large')) response.end(Buffer.alloc(1 << 20));
  if (request.url.startsWith('/short')) response.writeHead(200, { 'content-length': 100 }).write('12345');
  if (request.url === '/proxy') forward(response);
  if (request.url === '/upload') start(async () => {
    await text(request); // upload
  });
}));
const url = 'http://127.0.0.1:' + port;
function forward(response) {
  const options = { method: 'POST', agent: false, headers: { 'content-length': 23 } };
  http.request(url + '/inner', options, (reply) => reply.pipe(response)).end();
}

const unused = keep(new net.Socket());
start(async () => {
  await once(unused, 'data'); // unused
});
// The port is this program's own, and was listened on a moment ago.
const gone = net.createServer();
const gonePort = await listen(gone);
await once(gone.close(), 'close');
const refused = keep(net.connect(gonePort, '127.0.0.1').on('error', () => {}));
start(async () => {
  await new Promise((resolve) => refused.on('connect', resolve)); // refused
});
const dropped = keep(net.connect(await listen(net.createServer((socket) => socket.end())), '127.0.0.1'));
start(async () => {
  await new Promise((resolve) => dropped.on('data', resolve)); // dropped
});
const open = net.connect(await listen(net.createServer()), '127.0.0.1');
start(async () => {
  await once(open, 'data'); // open
});

const agent = new http.Agent({ maxSockets: 2 });
for (const name of ['/small1', '/small2']) await get(name, { agent });
start(async () => {
  await get('/third?token=hunter' + 2, { agent }); // agent
});
const busy = new http.Agent({ maxTotalSockets: 1 });
start(async () => {
  await get('/silent', { agent: busy }); // sent
});
start(async () => {
  await get('/behind', { agent: busy }); // busy
});
const pool = new undici.Pool(url, { connections: 1 });
keep(await pool.request({ path: '/large', method: 'GET' }));
start(async () => {
  await pool.request({ path: '/next', method: 'GET' }); // pool
});
start(async () => {
  await undici.fetch(url + '/fetched', { dispatcher: pool }); // fetched
});

const closing = http.createServer(() => seen++);
http.get({ host: '127.0.0.1', port: await listen(closing), path: '/events' });
await once(closing, 'request');
start(async () => {
  await new Promise((resolve) => closing.close(resolve)); // closing
});
const serving = net.createServer();
net.connect(await listen(serving), '127.0.0.1');
start(async () => {
  await once(serving, 'close'); // serving
});

start(async () => {
  await text(await get('/short1', { agent: false })); // shortGet
});
start(async () => {
  await (await fetch(url + '/short2')).text(); // shortFetch
});
start(async () => {
  const options = { method: 'PUT', agent: false, headers: { 'content-length': 9 } };
  await once(http.request(url + '/upload', options).end('abc'), 'response'); // ended
});
start(async () => {
  await fetch(url + '/proxy'); // proxied
});
start(async () => {
  await new ApiRequest(url + '/wrapped').send(); // wrapped
});
while (seen < 11 || !refused.closed || !dropped.closed) await sleep(10);
for (let turn = 0; turn < 20; turn++) await sleep(5);
`;

const files = {
  'node_modules/client/package.json': '{ "name": "client", "version": "1.0.0", "type": "module", "main": "index.js" }',
  'node_modules/client/index.js': `import http from 'node:http';
    export class ApiRequest {
      constructor(url) { this.raw = http.get(url, () => this.callback()); }
      send() { return new Promise((resolve) => { this.callback = resolve; }); }
    }`,
};

const ENDED = (has, length) => `ended after ${has} of the ${length} bytes of its Content-Length`;
/** By label: a sentence, the end of the leaf, and the finding if there is to be one. */
const WAITS = {
  unused: [
    'a socket that was never connected says so',
    /'data' event/,
    /^connection-fault: .*socket unused\.\nIt has never connected/,
  ],
  refused: [
    'a socket that was refused has the address',
    /'connect' event/,
    /Its connection to 127\.0\.0\.1:\d+ was refused \(ECONNREFUSED\)/,
  ],
  dropped: ['a socket that has closed says so', /'data' event/, /Its connection has closed\.$/],
  open: ['a socket with a silent peer is no fault', /socket to 127\.0\.0\.1:\d+$/],
  agent: [
    "a request in an agent's queue names the limit and the unread responses",
    /\/third, waiting for a free socket of its agent \(maxSockets: 2\)$/,
    /^stall: .*not been sent: .*\(maxSockets: 2\)\. GET \S+\/small1 and 1 more request have responses whose bodies are unread/s,
  ],
  sent: ['a request that was sent is no fault', /\/silent, waiting for the response$/],
  wrapped: ["a library's request is the request of Node's that it has", /^GET \S+\/wrapped, waiting for the response$/],
  busy: [
    'a request behind one that is not answered names it',
    /\(maxTotalSockets: 1\)$/,
    /^bottleneck: .*\/silent has not been answered\.$/s,
  ],
  pool: [
    "a request in a pool's queue names the limit and the unread response",
    /\/next, waiting for a connection of its pool \(connections: 1\)$/,
    /^stall: .*\/large has a response whose body is unread/s,
  ],
  fetched: [
    'so does a fetch',
    /\/fetched, waiting for a connection of its pool/,
    /\/large has a response whose body is unread/,
  ],
  closing: [
    'a closing server names its connections',
    /^'close' event of HTTP server/,
    /Still open: GET \/events from 127\.0\.0\.1, not yet answered/,
  ],
  serving: ['a server that was not told to close is no fault', /listening on \S+, 1 connection open$/],
  shortGet: ['a response says how much of it has come', /: it has 5 of the 100 bytes of its Content-Length$/],
  shortFetch: ["so does fetch's", /: it has 5 of the 100 bytes of its Content-Length$/],
  ended: [
    'a request that was ended too soon says by how much',
    new RegExp(ENDED(3, 9)),
    new RegExp(`It was ${ENDED(3, 9)}`),
  ],
  upload: [
    'so does its reader',
    /its body has 3 of the 9 bytes/,
    /Its sender, in this process, has ended it after 3 of the 9/,
  ],
  proxied: [
    'and a request that a server has passed on so',
    /waiting for the response$/,
    new RegExp(`in turn for POST \\S+/inner\\. That was ${ENDED(0, 23)}`),
  ],
};

const dumps = {};
const dumpOf = (mode) => (dumps[mode] ??= deepDump((mode === 'tracked' ? 'track();' : '') + PROGRAM, { files }));
const cases = ['tracked', 'untracked'].flatMap((mode) =>
  Object.entries(WAITS).map(([label, [name]]) => [mode, name, label]),
);

test.for(cases)('%s: %s', async ([mode, , label]) => {
  const [dump, [, leaf, finding]] = [await dumpOf(mode), WAITS[label]];
  const stack = dump.at(label);
  const found = dump.findings.filter(({ stackIds }) => stackIds.includes(stack.id));
  expect(stack.leaf.description).toMatch(leaf);
  expect(found.map(({ kind, message }) => `${kind}: ${message}`)).toEqual(
    finding ? [expect.stringMatching(finding)] : [],
  );
  expect(found.filter(({ proved }) => proved)).toEqual([]);
});

test("a queued request's query is in no leaf or finding", async () => {
  expect(JSON.stringify(await dumpOf('untracked'))).not.toContain('hunter2');
});
