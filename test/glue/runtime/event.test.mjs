import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';
import { testWaits } from './waits.mjs';

testWaits(
  `const bus = new EventEmitter();
   const READY = 'ready';
   const waitFor = (emitter, name) => new Promise((resolve) => emitter.once(name, resolve));
   const port = await listen(net.createServer());
   class Client {
     #socket;
     constructor(inner) { this.inner = inner; }
     open() { this.#socket = net.connect(port, '127.0.0.1'); return this; }
     async reply() { await once(this.#socket, 'data'); }
     async closed() { await once(this.inner, 'close'); }
   }`,
  [
    ['once names the event and the emitter', `await once(bus, 'ready');`, /^event: 'ready' event of bus$/],
    ['a constant is looked up', `await once(bus, READY);`, /^event: 'ready' event of bus$/],
    ['and a variable that is set once', `let name = 'set'; await once(bus, name);`, /^event: 'set' event of bus$/],
    [
      'and a member of a constant',
      `const EVENTS = Object.freeze({ open: 'opened' }), other = { open: 'no' }; await once(bus, EVENTS.open);`,
      /^event: 'opened' event of bus$/,
    ],
    [
      'a member that is set again is not',
      `const names = { next: 'a' }; names.next = 'b'; await once(bus, names.next);`,
      /^event: an event of bus$/,
    ],
    [
      'a name that may change is not',
      `let name = 'a'; name += 'b'; await once(bus, name);`,
      /^event: an event of bus$/,
    ],
    [
      'an EventTarget',
      `const { signal } = new AbortController(); await once(signal, \`abort\`);`,
      /^event: 'abort' event of signal$/,
    ],
    ['a loop over on()', `for await (const _ of on(bus, 'job'));`, /^event: 'job' event of bus$/],
    [
      'a later round of it',
      `const jobs = on(bus, 'work'); bus.emit('work'); for await (const _ of jobs);`,
      /'work' event of bus$/,
    ],
    ['a hand-made wait', `await new Promise((r) => bus.once('go', r));`, /^event: 'go' event of bus$/],
    [
      'a chain of listeners, with one for errors',
      `await new Promise((resolve, reject) => bus.on('error', reject).on('done', () => resolve()));`,
      /^event: 'done' event of bus$/,
    ],
    [
      'a listener with a name',
      `await new Promise((resolve) => { const onTick = (n) => n > 3 && resolve(); bus.addListener('tick', onTick); });`,
      /^event: 'tick' event of bus$/,
    ],
    [
      'a handler property',
      `const xhr = {}; await new Promise((r) => { xhr.onload = r; });`,
      /^event: 'load' event of xhr$/,
    ],
    ['a helper is given its caller’s words', `await waitFor(bus, 'flushed');`, /^event: 'flushed' event of bus$/],
    [
      'an emitter that waits on itself has its class',
      `class Job extends EventEmitter { async done() { await once(this, 'done'); } } await new Job().done();`,
      /^event: 'done' event of this Job$/,
    ],
    ['a signal', `await new Promise((r) => process.once('SIGHUP', r));`, /^event: 'SIGHUP' event of process$/],
    [
      'arguments are left out',
      `const of = () => [bus]; await once(of('key')[0], 'x');`,
      /^event: 'x' event of of\(…\)\[…\]$/,
    ],
    [
      'a listener that does not resolve is not the wait',
      `await new Promise(() => bus.on('x', () => {}));`,
      /^promise: /,
    ],
    [
      'a socket in a field is found',
      `await new Client().open().reply();`,
      /^socket: 'data' event of socket to 127\.0\.0\.1:\d+$/,
    ],
    [
      'a socket that another task waits on is not taken for a plain emitter',
      `const socket = net.connect(port, '127.0.0.1');
       await Promise.all([new Client(bus).closed(), (async () => await once(socket, 'close'))()]);`,
      /^event: 'close' event of this\.inner$/,
      /^socket: 'close' event of socket to /,
    ],
    [
      'a socket with no listener of the wait is not its emitter',
      `const client = Object.assign(new EventEmitter(), { socket: net.connect(port, '127.0.0.1').on('end', () => {}) });
       await once(client, 'end');`,
      /^event: 'end' event of client$/,
      /^socket: socket to /,
    ],
  ],
);

test('a wait for an event has the name of the event as data', async () => {
  const events = await evaluate(`
    import { EventEmitter, once } from 'node:events';
    import { registerGlue, snapshot, track } from 'taskscope';
    import { runtimeGlue } from '../../dist/glue/runtime/index.js';
    track();
    export const emitter = new EventEmitter();
    (async () => await once(emitter, 'error'))();
    (async () => await new Promise((resolve) => emitter.on('ready', resolve)))();
    (async () => await once(emitter, String(Math.random())))();
    await new Promise(setImmediate);
    const events = [];
    function describeLeaf(wait) {
      const meaning = runtimeGlue.map((glue) => glue.describeLeaf(wait)).find(Boolean);
      if (meaning?.kind === 'event') events.push(meaning.event ?? null);
    }
    registerGlue({ name: 'spy', describeLeaf });
    snapshot();
    console.log(JSON.stringify(events));`);
  expect(events).toEqual(['error', 'ready', null]);
});
