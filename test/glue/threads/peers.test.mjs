import { describe, expect, test } from 'vitest';
import { packageOf, WAYS } from './both-ways.mjs';

const FILES = {
  ...packageOf(
    'remote',
    `exports.Remote = class Remote {
      constructor(peer) { this.link = { peer }; this.pending = new Map(); }
      call(id) { return new Promise((resolve) => this.pending.set(id, { resolve })); }
    };
    exports.wrap = (endpoint) => {
      const pending = new Map();
      return (id) => new Promise((resolve) => (pending.set(id, resolve), endpoint.postMessage(id)));
    };`,
  ),
  ...packageOf(
    'ticker',
    `const { MessageChannel } = require('node:worker_threads');
    exports.Ticker = class Ticker {
      async start() { this.#warmUp(); }
      async #warmUp() {
        for (let step = 0; step < 3; step++) await new Promise((resolve) => setTimeout(resolve, 2));
        setImmediate(() => (this.retryTimer = setTimeout(() => {}, 600_000)));
      }
    };
    new MessageChannel().port1.onmessage = function performWork() {};`,
  ),
};

const PEERS = `
  import { spawn } from 'node:child_process';
  import { once } from 'node:events';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { Worker } from 'node:worker_threads';
  import { execa } from 'execa';
  import { Remote, wrap } from 'remote';
  import { Ticker } from 'ticker';
  const IDLE = "require('node:worker_threads').parentPort.on('message', () => {})";
  const gone = new Remote(new Worker('', { eval: true }));
  const died = new Remote(spawn('sh', ['-c', 'exit 3']));
  const alive = new Remote(new Worker(IDLE, { eval: true }));
  const ticker = new Ticker();
  const quick = spawn('true');
  const loud = spawn('yes');
  const revived = new Worker(IDLE, { eval: true });
  revived.unref();
  revived.on('message', function onDigest() {});
  const app = new (class App { child = quick; remote = new Remote({}); })();
  async function askOther() { await app.remote.call(1); }
  globalThis.keep = () => [app, gone, died, alive, ticker, quick, loud, revived];
  const [first, second] = [gone.link.peer, new Worker('', { eval: true })];
  const bound = wrap({ postMessage: first.postMessage.bind(first) });
  const wrapped = wrap({ postMessage: (message) => second.postMessage(message) });
  globalThis.adapters = [bound, wrapped];
  async function askBound() { await bound(1); }
  async function askWrapped() { await wrapped(1); }
  async function askGone() { await gone.call(1); }
  async function askDied() { await died.call(1); }
  async function askAlive() { await alive.call(1); }
  async function stopLate() { await once(quick, 'exit'); }
  async function finishLoud() { await once(loud, 'close'); }
  async function count() { await execa('wc'); }
  async function askSilent() {
    const silent = new Worker('', { eval: true });
    ends.push(once(silent, 'exit'));
    await once(silent, 'message');
  }
  const ends = [once(gone.link.peer, 'exit'), once(died.link.peer, 'close'), once(quick, 'close'), once(second, 'exit')];
  askBound(), askWrapped();
  count(), askOther(), askGone(), askDied(), askAlive(), finishLoud(), askSilent();
  await ticker.start(); // start
  await Promise.all([...ends, once(alive.link.peer, 'online')]);
  stopLate();
  while (!ticker.retryTimer || loud.stdout.readableLength < loud.stdout.readableHighWaterMark) await sleep(5);
  console.log('ready');`;

describe.each(['run', 'attach'])('under %s', (way) => {
  test('a wait says what became of its worker or child, and a handle says who keeps it', async () => {
    const dump = await WAYS[way](PEERS, FILES);
    expect(dump.findingOf('askGone')).toMatchObject({ kind: 'ended-worker', proved: false });
    expect(dump.findingOf('askGone').message).toContain('through gone (remote 1.2.3 Remote).\nThe worker has exited');
    expect(dump.findingOf('askDied').message).toMatch(/from child process exit \(pid \d+\).*exited with code 3/s);
    expect(dump.findingOf('askBound')).toMatchObject({ kind: 'ended-worker' });
    expect(dump.findingOf('askWrapped').message).toContain('an answer from second (a worker)');
    expect(dump.findingOf('stopLate')).toMatchObject({ kind: 'missed-event' });
    expect(dump.findingOf('finishLoud').message).toContain('Its stdout is full and is not being read');

    expect(dump.findingOf('askOther')).toBeUndefined();

    expect(dump.stackOf('count').leaf.description).toMatch(/^child process wc \(pid \d+\), its stdin is still open$/);

    const { leaf } = dump.stackOf('askAlive');
    expect(dump.findingOf('askAlive')).toBeUndefined();
    expect(leaf.description).toContain(`an answer from worker (thread ${leaf.threadId}), through alive`);

    const handle = (words) => dump.handles.find(({ description }) => description.includes(words));
    expect(handle('onDigest').description).toMatch(/^worker \(thread \d+\), unreferenced, but its "message" listener/);
    expect(handle('performWork').description).toContain('held open by its "message" listener performWork of ticker');
    expect(handle('retryTimer').description).toContain('in the field retryTimer of ticker (ticker 1.2.3 Ticker)');
    // The rest needs the past, which only the tracker has.
    if (way === 'attach') return;
    expect(dump.findings.find(({ message }) => message.includes('retryTimer')).message).toContain(
      dump.placeOf('start'),
    );
    expect(dump.findingOf('askSilent').message).toContain("'message' event of silent; the worker has exited");
  });
});
