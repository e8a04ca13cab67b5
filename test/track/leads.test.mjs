import { expect, test } from 'vitest';
import { evaluate, lineOf } from '../support/program.mjs';

const LIBRARY = `
  const { once } = require('node:events');
  const net = require('node:net');
  async function dial(port, done) {
    await new Promise((resolve) => setTimeout(resolve, 5));
    const socket = net.connect(port, '127.0.0.1');
    await once(socket, 'data');
    for (let step = 0; step < 20; step++) await null;
    socket.destroy();
    setInterval(() => {}, 1e6);
    done();
  }
  exports.connect = (port, done) => void dial(port, done);`;

test("a handle that a library opens long after a call has returned gets that call's line", async () => {
  const source = `
    import { once } from 'node:events';
    import net from 'node:net';
    import { snapshot, track } from 'taskscope';
    import { connect } from './node_modules/driver/index.js';
    track();
    const server = net.createServer((socket) => socket.end('hello')).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const [one, two] = [0, 1].map(() => ({}));
    const ends = [one, two].map((each) => new Promise((resolve) => (each.done = resolve)));
    connect(server.address().port, one.done); // first
    connect(server.address().port, two.done); // second
    await Promise.all(ends);
    const origins = snapshot().stacks.flatMap(({ leaf }) => (leaf?.kind === 'timer' ? [leaf.origin] : []));
    console.log(JSON.stringify(origins.map((frames) => frames.find(({ file }) => file?.endsWith('app.mjs'))?.line)));
    process.exit();`;
  const lines = await evaluate(source, { files: { 'node_modules/driver/index.js': LIBRARY } });
  expect(lines.sort()).toEqual([lineOf(source, 'first'), lineOf(source, 'second')]);
});
