import { expect, test } from 'vitest';
import { read } from './read.mjs';

const PROGRAM = `import net from 'node:net';
class Client {
  pending = new Map();
  constructor(port) { this.options = { host: '127.0.0.1', port }; this.socket = new net.Socket().on('error', () => {}); }
  connect() { return new Promise((resolve) => this.socket.once('connect', resolve).once('close', resolve).connect(this.options)); }
  send() { return new Promise((resolve) => this.pending.set(this.pending.size, { resolve })); }
}
const server = net.createServer().listen(0, '127.0.0.1');
await once(server, 'listening');
const { port } = server.address();
const [fresh, dropped, silent, greeting] = Array.from({ length: 4 }, () => new Client(port));
await Object.assign(greeting, { connecting: true }).connect();
await dropped.connect();
await silent.connect();
await once(dropped.socket.destroy(), 'close');
// The near end of a socket of ours is a port that refuses connections.
const refused = new Client(silent.socket.localPort);
await refused.connect();
refused.retryTimer = setTimeout(() => refused.connect(), 1e6);
keep(() => [fresh, dropped, silent, refused, greeting]);
(async () => {
  await greeting.send(); // greeting
})();
(async () => {
  await fresh.send(); // fresh
})();
(async () => {
  await dropped.send(); // dropped
})();
(async () => {
  await silent.send(); // silent
})();
(async () => {
  await refused.send(); // refused
})();`;

test("a wait in a client's queue says what has become of its socket", async () => {
  const { finding, leaf } = await read(PROGRAM);
  const why = (label) => finding(label)?.message.split('\n')[1].replace(/:\d+/, ':PORT');
  expect(why('fresh')).toBe('It has never connected to 127.0.0.1:PORT, so nothing was sent.');
  expect(why('dropped')).toBe('Its connection to 127.0.0.1:PORT has closed.');
  expect(why('refused')).toBe(
    'Its connection to 127.0.0.1:PORT was refused (ECONNREFUSED), and it keeps trying to reconnect.',
  );
  expect(why('greeting')).toBe('Its socket to 127.0.0.1:PORT is open, but the handshake has not ended.');
  expect(why('silent')).toBeUndefined();
  expect(leaf('silent').description).toMatch(
    /^waiting for an answer through silent \(Client: socket to 127\.0\.0\.1:\d+\)/,
  );
});

test('a call that sleeps before a retry says why its last connection failed, and one that only sleeps does not', async () => {
  const { finding } = await read(`import net from 'node:net';
    const server = net.createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const held = net.connect(server.address().port, '127.0.0.1');
    await once(held, 'connect');
    const failures = [];
    const dial = () => {
      const socket = net.connect(held.localPort, '127.0.0.1');
      failures.push(new Promise((resolve) => socket.on('close', resolve)));
      return once(socket, 'connect');
    };
    async function connectWithRetry() {
      for (;;) {
        try {
          return await dial();
        } catch (error) {
          await never(); // retry
        }
      }
    }
    async function poll() {
      const error = await dial().catch((error) => error);
      await never(); // poll
      console.error(error);
    }
    connectWithRetry(), poll();
    await Promise.all(failures);`);
  expect(finding('retry').message).toMatch(
    /waits for a timer, before it tries again\.\nIts last connection to 127\.0\.0\.1:\d+ was refused \(ECONNREFUSED\)\.$/,
  );
  expect(finding('poll')?.kind).not.toBe('connection-fault');
});
