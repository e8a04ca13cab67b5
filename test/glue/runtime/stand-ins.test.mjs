import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';

const PRELUDE = `
  import { once } from 'node:events';
  import http from 'node:http';
  import { snapshot, track } from 'taskscope';
  const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address().port);
  const leaves = async (kind) => {
    await new Promise(setImmediate);
    return snapshot().stacks.flatMap(({ leaf }) => (leaf?.kind === kind ? leaf.description : []));
  };
  const finish = (value) => process.stdout.write(JSON.stringify(value), () => process.exit());`;

test('a request that nock has intercepted is not said to be connecting', async () => {
  const { port, found } = await evaluate(`${PRELUDE}
    import nock from 'nock';
    const port = await listen(http.createServer());
    track();
    await new Promise((intercepted) => {
      nock('http://127.0.0.1:' + port).get('/stock').reply(() => new Promise(() => intercepted()));
      (async () => await new Promise((resolve) => http.get('http://127.0.0.1:' + port + '/stock', resolve)))();
    });
    finish({ port, found: await leaves('http') });`);
  expect(found).toEqual([`GET http://127.0.0.1:${port}/stock, its socket has no connection of its own`]);
});

test('a request that undici 6 has sent over HTTP/2 waits for its response, and then for its body', async () => {
  const { sent, answered } = await evaluate(`${PRELUDE}
    import http2 from 'node:http2';
    import net from 'node:net';
    import { PassThrough } from 'node:stream';
    import { Client } from 'undici6';
    const server = http2.createServer();
    const port = await listen(server);
    // It picks HTTP/2 by what a handshake has agreed on, and this spares the test a certificate.
    const connect = (_, done) => {
      const socket = net.connect(port, '127.0.0.1', () => done(null, Object.assign(socket, { alpnProtocol: 'h2' })));
    };
    track();
    const client = new Client('http://127.0.0.1:' + port, { allowH2: true, connect });
    const body = new PassThrough();
    (async () => await client.stream({ method: 'GET', path: '/a' }, () => body))();
    const [stream] = await once(server, 'stream');
    const sent = await leaves('http');
    stream.respond({ ':status': 200 });
    stream.write('a');
    await once(body, 'data');
    finish({ sent, answered: await leaves('http') });`);
  expect(sent).toEqual([expect.stringMatching(/^GET \S+\/a, waiting for the response$/)]);
  expect(answered).toEqual([expect.stringMatching(/^GET \S+\/a, status 200, the body has not ended$/)]);
});

test("the timer that stands for a cluster worker's server is shown as a server", async () => {
  const found = await evaluate(`${PRELUDE}
    import cluster from 'node:cluster';
    if (cluster.isPrimary) {
      cluster.schedulingPolicy = cluster.SCHED_RR;
      finish((await once(cluster.fork(), 'message'))[0]);
    } else {
      track();
      await listen(http.createServer());
      setInterval(() => {}, 2 ** 31 - 1);
      process.send({ servers: await leaves('server'), timers: await leaves('timer') });
    }`);
  expect(found).toEqual({
    servers: ["server listening through the cluster's primary"],
    timers: [expect.stringMatching(/^interval of 24 d/)],
  });
});

test('what the peer has read of a long write is not counted as unsent', async () => {
  const { written, taken, found } = await evaluate(`${PRELUDE}
    import net from 'node:net';
    const server = net.createServer();
    const port = await listen(server);
    track();
    const written = 2 ** 26;
    net.connect(port, '127.0.0.1').write(Buffer.alloc(written));
    const [peer] = await once(server, 'connection');
    await once(peer, 'readable');
    finish({ written, taken: peer.bytesRead, found: await leaves('socket') });`);
  const [, unsent] = /([\d,]+) bytes not yet taken/.exec(found.join());
  expect(Number(unsent.replaceAll(',', ''))).toBeLessThanOrEqual(written - taken);
});

test('a server counts the connections that it accepted before tracking began', async () => {
  const found = await evaluate(`${PRELUDE}
    import net from 'node:net';
    const server = net.createServer();
    const port = await listen(server);
    const connect = () => (net.connect(port, '127.0.0.1'), once(server, 'connection'));
    await connect();
    track();
    await connect();
    (async () => await new Promise((resolve) => server.close(resolve)))();
    finish(await leaves('server'));`);
  expect(found).toEqual([expect.stringMatching(/, 2 connections open$/)]);
});
