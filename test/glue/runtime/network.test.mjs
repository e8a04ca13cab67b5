import { testWaits } from './waits.mjs';

const PEER = '127\\.0\\.0\\.1:\\d+';
const leaf = (text) => new RegExp(`^${text.replace('PEER', PEER)}$`);

testWaits(
  `import dgram from 'node:dgram';
   import dns from 'node:dns';
   import tls from 'node:tls';
   import WebSocket, { WebSocketServer } from 'ws';
   const port = await listen(net.createServer({ pauseOnConnect: true }));
   const webServer = http.createServer();
   new WebSocketServer({ server: webServer });
   const webPort = await listen(webServer);
   const nameServer = dgram.createSocket('udp4').bind(0, '127.0.0.1');
   await once(nameServer, 'listening');
   const silent = (Resolver) => {
     const resolver = new Resolver({ timeout: 100_000 });
     resolver.setServers(['127.0.0.1:' + nameServer.address().port]);
     return resolver;
   };
   await once(net.createServer().listen('app.sock'), 'listening');
   async function connect() { const socket = net.connect(port, '127.0.0.1'); await once(socket, 'connect'); return socket; }`,
  [
    [
      'a reply on a socket',
      `const socket = await connect(); await once(socket, 'data');`,
      leaf("socket: 'data' event of socket to PEER"),
    ],
    [
      'a reply that is awaited by hand',
      `await new Promise((resolve) => { const c = net.connect(port, '127.0.0.1', () => c.write('hi')); c.on('data', (d) => resolve(d)); });`,
      leaf("socket: 'data' event of socket to PEER"),
    ],
    [
      'a loop over a socket',
      `for await (const _ of await connect());`,
      leaf('stream: the next chunk of socket to PEER'),
    ],
    [
      'a peer that does not read',
      `const socket = await connect(); socket.write(Buffer.alloc(2 ** 26)); await once(socket, 'drain');`,
      leaf("stream: 'drain' event of socket to PEER, [\\d,]+ bytes not yet taken by the other end"),
    ],
    [
      'a TLS handshake',
      `await new Promise((r) => tls.connect(port, '127.0.0.1', r));`,
      leaf('socket: TLS socket to PEER, in the TLS handshake'),
    ],
    [
      'a Unix socket',
      `await once(net.connect('app.sock'), 'data');`,
      leaf("socket: 'data' event of pipe or Unix socket"),
    ],
    [
      'a WebSocket',
      `const ws = new WebSocket('ws://127.0.0.1:' + webPort); await once(ws, 'open'); await new Promise((r) => ws.once('message', r));`,
      leaf("socket: 'message' event of WebSocket to PEER"),
    ],
    [
      'a datagram',
      `const udp = dgram.createSocket('udp4').bind(0, '127.0.0.1'); await once(udp, 'message');`,
      leaf("socket: 'message' event of UDP socket on PEER"),
    ],
    [
      'a server that waits for a client',
      `const server = net.createServer(); server.listen(0, '127.0.0.1'); await once(server, 'connection');`,
      leaf("server: 'connection' event of server listening on PEER"),
    ],
    [
      'a server that can’t close says why',
      `const server = net.createServer();
       net.connect(await listen(server), '127.0.0.1').unref();
       await once(server, 'connection');
       await new Promise((resolve) => server.close(resolve));`,
      leaf("server: 'close' event of server on port \\d+, 1 connection open"),
    ],
    [
      'so does one whose close is promisified',
      `const server = net.createServer();
       net.connect(await listen(server), '127.0.0.1').unref();
       await once(server, 'connection');
       await promisify(server.close.bind(server))();`,
      leaf("server: 'close' event of server on port \\d+, 1 connection open"),
    ],
    [
      'a bare server stands for its connections',
      `net.connect(await listen(http.createServer()), '127.0.0.1').unref();`,
      leaf('server: HTTP server listening on PEER, 1 connection open'),
    ],
    [
      'a bare server on a path',
      `net.createServer().listen('other.sock');`,
      leaf('server: server listening on other.sock'),
    ],
    ['a bare socket', `await connect();`, leaf('socket: socket to PEER')],
    [
      'a DNS query',
      `await silent(dns.promises.Resolver).resolve4('db.test');`,
      leaf('dns: DNS look-up of db.test \\(A record\\)'),
    ],
    [
      'a DNS query with a callback',
      `await new Promise((r) => silent(dns.Resolver).resolveMx('db.test', r));`,
      leaf('dns: DNS look-up of db.test \\(MX record\\)'),
    ],
  ],
);
