import { expect, test } from 'vitest';
import { CLI, runNode, writeFiles } from '../support/program.mjs';

const PROGRAM = `import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { writeHeapSnapshot } from 'node:v8';
import { Worker } from 'node:worker_threads';
const listen = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address().port);
const url = 'http://127.0.0.1:' + (await listen(http.createServer((_, response) => response.write('a'))));
const silent = await listen(net.createServer());
const [response] = await once(http.get(url + '/body'), 'response');
const session = http2.connect('http://127.0.0.1:' + silent);
await once(session, 'connect');
async function body() { await once(response.resume(), 'end'); }
async function stream() { await once(session.request({ ':path': '/h2' }), 'response'); }
async function timer() { await new Promise((resolve) => setTimeout(resolve, 6e5)); }
async function socket() { await once(net.connect(silent, '127.0.0.1'), 'data'); }
async function child() { await once(spawn('cat'), 'exit'); }
async function worker() { await once(new Worker('setTimeout(() => {}, 6e5)', { eval: true }), 'exit'); }
for (const wait of [body, stream, timer, socket, child, worker]) wait();
// Jobs, but no turn of the loop, so that the socket is still connecting.
for (let job = 0; job < 9; job++) await null;
writeHeapSnapshot('plain.heapsnapshot');
writeHeapSnapshot('numbers.heapsnapshot', { exposeNumericValues: true });
process.exit();`;

test('a saved snapshot is described by the same glue, which leaves out what the file does not have', async () => {
  const cwd = writeFiles({ 'app.mjs': PROGRAM });
  await runNode(['app.mjs'], { cwd });
  const leavesIn = async (name) => {
    const { stdout } = await runNode([CLI, 'show', `${name}.heapsnapshot`, '--format', 'json'], { cwd });
    const leaves = JSON.parse(stdout).stacks.map(({ frames, leaf }) => [
      frames[0]?.functionName,
      leaf?.description.replace(/:\d+/, ':N'),
    ]);
    return Object.fromEntries(leaves);
  };
  const [plain, numbers] = await Promise.all(['plain', 'numbers'].map(leavesIn));
  const either = {
    stream: "'response' event of GET http://127.0.0.1:N/h2 (HTTP/2)",
    socket: expect.stringMatching(/^'data' event of socket.*, not yet connected$/),
  };
  const body = (state) => `'end' event of GET http://127.0.0.1:N/body, ${state}`;
  expect(plain).toMatchObject({ ...either, timer: 'timer', body: body('the body has not ended') });
  expect([plain.child, plain.worker]).toEqual(["'exit' event of child process cat", "'exit' event of worker"]);
  expect(numbers).toMatchObject({
    ...either,
    timer: 'timer, fires after 10 min',
    body: body('status 200, the body has not ended'),
  });
});
