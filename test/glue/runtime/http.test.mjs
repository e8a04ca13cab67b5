import { describe } from 'vitest';
import { NODE_MAJOR } from '../../support/program.mjs';
import { testWaits } from './waits.mjs';

const SET_UP = `
  import http2 from 'node:http2';
  import https from 'node:https';
  import { text } from 'node:stream/consumers';
  const port = await listen(http.createServer({ keepAliveTimeout: 0 }, (request, response) => {
    if (request.url === '/moved') response.writeHead(302, { location: '/here' }).end();
    if (request.url === '/quick') response.end();
    if (request.url.startsWith('/slow')) response.write('a');
  }));
  const url = 'http://127.0.0.1:' + port;
  const silent = '127.0.0.1:' + (await listen(net.createServer()));`;

const request = (line, state, before = '') =>
  new RegExp(`^http: ${before}${line.replace(' ', ' http://127\\.0\\.0\\.1:\\d+')}, ${state}$`);
const unanswered = (line, before) => request(line, 'waiting for the response', before);
const unfinished = (line, before) => request(line, 'status 200, the body has not ended', before);

describe('fetch', () =>
  testWaits(SET_UP, [
    ['it has its method and address, and stands for its socket', `await fetch(url + '/a?b=c');`, unanswered('GET /a')],
    ['with a body', `await fetch(new URL('/a', url), { method: 'POST', body: '{}' });`, unanswered('POST /a')],
    [
      'with a time limit',
      `await fetch(url + '/a', { signal: AbortSignal.timeout(1e7) });`,
      request('GET /a', 'waiting for the response; time limit in 2 h .*'),
    ],
    ['in a chain of callbacks', `await fetch(url + '/a').then((r) => r.json());`, unanswered('GET /a')],
    ['after a redirect', `await fetch(url + '/moved');`, unanswered('GET /here')],
    ['after another', `await (await fetch(url + '/quick')).text(); await fetch(url + '/b');`, unanswered('GET /b')],
    [
      'each of several has its own request',
      `await Promise.all(['/a', '/quick', '/c'].map((path) => fetch(url + path)));`,
      unanswered('GET /a'),
      unanswered('GET /c'),
    ],
    [
      'a handshake that is not answered',
      `await fetch('https://' + silent);`,
      /^http: GET https:.*, in the TLS handshake$/,
    ],
    ['a body', `const response = await fetch(url + '/slow'); await response.json();`, unfinished('GET /slow')],
    ['a body in a callback', `await fetch(url + '/slow1').then((r) => r.text());`, unfinished('GET /slow1')],
    [
      'a loop over a body',
      `const response = await fetch(url + '/slow2'); for await (const _ of response.body);`,
      unfinished('GET /slow2', 'the next chunk of '),
    ],
    [
      'a reader of a body',
      `const reader = (await fetch(url + '/slow3')).body.getReader(); for (;;) await reader.read();`,
      unfinished('GET /slow3', 'the next chunk of '),
    ],
    [
      'a download',
      `const { body } = await fetch(url + '/slow4'); const file = new PassThrough(); await pipeline(Readable.fromWeb(body), file);`,
      /^stream: pipeline GET http:\S+\/slow4 → file, which stalls unless something reads file$/,
    ],
    [
      'a body that is no response’s',
      `await new Response(new ReadableStream()).text();`,
      /^http: the body of an HTTP message$/,
    ],
    ['a request that nothing waits for', `fetch(url + '/a');`, unanswered('GET /a')],
  ]));

describe('undici', () =>
  testWaits(`${SET_UP} import * as undici from 'undici';`, [
    ['request', `await undici.request(url + '/a', { method: 'PUT' });`, unanswered('PUT /a')],
    ['its fetch', `await undici.fetch(url + '/a');`, unanswered('GET /a')],
    ['a body', `const { body } = await undici.request(url + '/slow'); await body.text();`, unfinished('GET /slow')],
    [
      'a loop over a body',
      `const { body } = await undici.request(url + '/slow1'); for await (const _ of body);`,
      unfinished('GET /slow1', 'the next chunk of '),
    ],
    [
      'a pool that is full',
      `const pool = new undici.Pool(url, { connections: 1 });
       await Promise.all(['/a', '/b'].map((path) => pool.request({ path, method: 'GET' })));`,
      unanswered('GET /a'),
      /^http: /,
    ],
  ]));

describe('node:http', () =>
  testWaits(SET_UP, [
    [
      'get',
      `await new Promise((resolve, reject) => http.get(url + '/a', resolve).on('error', reject));`,
      unanswered('GET /a'),
    ],
    [
      'a body that is collected by hand',
      `await new Promise((resolve) => http.get(url + '/slow', (res) => { res.on('data', () => {}); res.on('end', () => resolve()); }));`,
      unfinished('GET /slow', "(?:'end' event of )?"),
    ],
    [
      'once',
      `const req = http.get(url + '/a'); await once(req, 'response');`,
      unanswered('GET /a', "'response' event of "),
    ],
    [
      'a request that was never ended says so',
      `await new Promise((resolve) => http.request(url + '/a', { method: 'POST' }, resolve).write('a'));`,
      request('POST /a', 'end\\(\\) has not been called on the request'),
    ],
    [
      'a loop over a response',
      `const res = await new Promise((r) => http.get(url + '/slow1', r)); for await (const _ of res);`,
      unfinished('GET /slow1', 'the next chunk of '),
    ],
    [
      'a response that nothing reads',
      `const [res] = await once(http.get(url + '/quick'), 'response'); await once(res, 'end');`,
      request('GET /quick', 'status 200, the body has not been read', "'end' event of "),
    ],
    [
      'https',
      `await new Promise((r) => https.get('https://' + silent, r));`,
      /^http: GET https:.*, in the TLS handshake$/,
    ],
    [
      'the body of an incoming request',
      `const server = http.createServer().unref();
       net.connect(await listen(server), '127.0.0.1').unref().write('POST /up?a=b HTTP/1.1\\r\\nhost: a\\r\\ncontent-length: 9\\r\\n\\r\\n');
       const [incoming] = await once(server, 'request');
       await text(incoming);`,
      /^http: the next chunk of incoming request POST \/up, its body has 0 of the 9 bytes of its Content-Length$/,
    ],
    [
      'HTTP/2',
      `const session = http2.connect('http://' + silent); await once(session, 'connect');
       await once(session.request({ ':path': '/a?b' }), 'response');`,
      /^http: 'response' event of GET http:\S+\/a \(HTTP\/2\)$/,
    ],
    ...(NODE_MAJOR >= 22
      ? [
          [
            'an agent that is slow to make a socket has no queue',
            `const agent = Object.assign(new http.Agent(), { createConnection: (_, done) => void (globalThis.done = done) });
             await new Promise((r) => http.get(url + '/a', { agent }, r));`,
            /^http: GET http:\/\/127\.0\.0\.1:\?\/a, not yet given a socket$/,
          ],
          [
            'an agent with no free socket',
            `const agent = new http.Agent({ maxSockets: 1 });
             await Promise.all(['/a', '/b'].map((path) => new Promise((r) => http.get(url + path, { agent }, r))));`,
            unanswered('GET /a'),
            request('GET /b', 'waiting for a free socket of its agent \\(maxSockets: 1\\)'),
          ],
        ]
      : []),
  ]));

// No port below 1024 is given to a server that asks for any, so 81 can come only from a header or an option.
const ON_PEER = String.raw`http://127\.0\.0\.1:\d{4,5}/a`;
const leaf = (text) => new RegExp(`^http: ${text.replace('URL', ON_PEER)}$`);

describe('where a request goes', () =>
  testWaits(
    `${SET_UP}
     const toServer = () => net.connect(port, '127.0.0.1');
     const agentWith = (createConnection) => Object.assign(new http.Agent(), { createConnection });
     const session = async () => { const made = http2.connect('http://' + silent); await once(made, 'connect'); return made; };`,
    [
      [
        'the port is not that of the Host header',
        `await new Promise((r) => http.get(url + '/a', { headers: { host: '127.0.0.1:81' } }, r));`,
        leaf('GET URL, waiting for the response'),
      ],
      [
        'nor that of the options, when the socket goes elsewhere',
        `await new Promise((r) => http.get('http://127.0.0.1:81/a', { agent: agentWith(toServer) }, r));`,
        leaf('GET URL, waiting for the response'),
      ],
      [
        'a proxy does not lend its port to another host',
        `await new Promise((r) => http.get('http://shop.test/a', { agent: agentWith(toServer) }, r));`,
        leaf('GET http://shop.test/a, waiting for the response'),
      ],
      [
        'before there is a peer, the port is that of the options, and nothing is connecting',
        `const options = { host: 'shop.test', port: 81, headers: { host: 'shop.test:82' }, lookup() {} };
         await new Promise((r) => (globalThis.kept = http.get(options, r)));`,
        leaf('GET http://shop.test:81/, not connected'),
      ],
      [
        'HTTP/2 goes by its session and not by :authority',
        `await once((await session()).request({ ':path': '/a', ':authority': '127.0.0.1:81' }), 'response');`,
        leaf("'response' event of GET URL \\(HTTP/2\\)"),
      ],
      [
        'a stream of a client is no incoming request',
        `const headers = ${NODE_MAJOR >= 24 ? "[':method', 'PUT', ':path', '/a']" : "{ ':method': 'PUT', ':path': '/a', host: 'shop.test' }"};
         await once((await session()).request(headers), 'response');`,
        leaf("'response' event of PUT URL \\(HTTP/2\\)"),
      ],
    ],
  ));
