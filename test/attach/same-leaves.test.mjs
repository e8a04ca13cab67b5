import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, readJson, ROOT, runNode, startNode, writeFiles } from '../support/program.mjs';
import { WAYS } from './target.mjs';

const PROGRAM = join(import.meta.dirname, 'fixtures/every-kind.mjs');

const request = (line, state) => `${line.replace(' ', ' http://127.0.0.1:N')}, ${state}`;
const [UNANSWERED, UNFINISHED] = ['waiting for the response', 'status 200, the body has not ended'];
const LEAVES = {
  timer: 'timer: timer, fires in N',
  sleep: 'timer: timer, fires in N',
  sleepWithSignal: 'timer: timer, fires in N',
  event: "event: 'ready' event of database",
  listener: "event: 'open' event of database",
  events: "event: 'row' event of database",
  pipeline: 'stream: pipeline input → output, held up by input (PassThrough: not ended)',
  finished: 'stream: the end of stream idle (PassThrough: no reader)',
  chunk: 'stream: the next chunk of stream lone (PassThrough: not ended)',
  webChunk: 'stream: the next chunk of web stream chunks',
  line: 'stream: a line from stdin (a pipe)',
  fetch: `http: ${request('GET /a-path-that-is/a-slice', UNANSWERED)}`,
  fetchBody: `http: ${request('GET /slow/json', UNFINISHED)}`,
  fetchChunk: `http: the next chunk of ${request('GET /slow/chunks', UNFINISHED)}`,
  download: 'stream: pipeline GET http://127.0.0.1:N/slow/download → file, held up by file (Writable: in write())',
  handshake: 'http: GET https://127.0.0.1:N/secure, in the TLS handshake',
  undici: `http: ${request('PUT /undici', UNANSWERED)}`,
  undiciBody: `http: ${request('GET /slow/undici', UNFINISHED)}`,
  get: `http: ${request('GET /another/long/path', UNANSWERED)}`,
  getBody: `http: the next chunk of ${request('GET /slow/get', UNFINISHED)}`,
  http2: "http: 'response' event of GET http://127.0.0.1:N/h2 (HTTP/2)",
  socket: "socket: 'data' event of socket to 127.0.0.1:N",
  datagram: "socket: 'message' event of UDP socket on 127.0.0.1:N",
  server: "server: 'close' event of server on port N, 1 connection open",
  file: 'file: a change in a watched file',
  dns: 'dns: DNS look-up of db.internal (A record)',
  child: 'process: child process cat (pid N), its stdin is still open',
  fullChild: "process: 'close' event of child process head (pid N), its stdout is full and is not being read",
  atomics: 'atomics: Atomics.waitAsync, for a call of Atomics.notify',
  worker: "worker: 'message' event of worker (thread N)",
};

test('run and attach give the same leaf for each kind of wait', async () => {
  const output = join(writeFiles({}), 'dump.json');
  const tracked = startNode([CLI, 'run', '--format', 'json', '--output', output, PROGRAM], { detached: true });
  // Its handshake runs out of time, so each way gets a program of its own, which stands still while it is read.
  const attach = async (way) => {
    const plain = startNode(['--inspect-port=0', PROGRAM]);
    await plain.printed(/ready/);
    if (way === 'memory') plain.child.kill('SIGSTOP');
    return { way, ...(await runNode([CLI, 'attach', String(plain.child.pid), '--via', way, '--format', 'json'])) };
  };
  // As Ctrl-C does, to the group that it leads.
  const interrupted = tracked.printed(/ready/).then(() => process.kill(-Number(tracked.child.pid), 'SIGINT'));
  const [attached] = await Promise.all([Promise.all(WAYS.map(attach)), interrupted, tracked.ended]);
  const run = readJson(output);
  expect(leavesOf(run)).toEqual(LEAVES);
  for (const { way, stdout, stderr } of attached) {
    expect(stderr, way).toBe('');
    expect(leavesOf(JSON.parse(stdout)), way).toEqual(LEAVES);
    expect(handlesOf(JSON.parse(stdout)), way).toEqual(handlesOf(run));
  }
}, 120_000);

test('that covers the kinds in the manual', () => {
  const manual = readFileSync(join(ROOT, 'docs/leaves.md'), 'utf8');
  const documented = new Set(
    Array.from(/## Kinds(.*?)\n## /s.exec(manual)[1].matchAll(/^\| `(\w+)`/gm), ([, kind]) => kind),
  );
  const covered = new Set(Object.values(LEAVES).map((leaf) => leaf.split(':')[0]));
  // A job of crypto's would take a core for the whole test, and a plain promise is known by its origin.
  // Only the tracker knows which method of a generator was called.
  expect([...documented].filter((kind) => !covered.has(kind))).toEqual(['crypto', 'generator', 'promise']);
});

function leavesOf({ stacks }) {
  const lastOf = (stack) =>
    stack.leaf.kind === 'task' ? lastOf(stacks.find(({ id }) => id === stack.leaf.waitsOn[0])) : stack;
  const named = stacks.map((stack) => [stack.frames.find(({ hidden }) => !hidden)?.functionName, stack]);
  return Object.fromEntries(
    named.filter(([name]) => name in LEAVES).map(([name, stack]) => [name, textOf(lastOf(stack))]),
  );
}

function handlesOf({ stacks }) {
  return stacks
    .filter(({ frames }) => frames.length === 0)
    .map(textOf)
    .toSorted();
}

/** Without what differs between two processes. */
function textOf({ leaf, error }) {
  return error ?? `${leaf.kind}: ${leaf.description.replace(/(?<=fires in ).*|(?<=:|port |pid |thread )\d+/g, 'N')}`;
}
