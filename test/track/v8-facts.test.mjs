import { expect, test } from 'vitest';
import { evaluate } from '../support/program.mjs';

/** What V8's promise hooks report while `code` runs. `p` is a pending promise; the others are numbered from 1. */
function hooksFor(code) {
  return evaluate(
    `const p = new Promise(() => {});
    const names = new Map([[p, 'p'], [undefined, 'none']]);
    const events = [];
    Error.prepareStackTrace = (_, sites) => sites;
    const init = (promise, parent) => {
      names.set(promise, String(names.size - 1));
      const holder = {};
      Error.captureStackTrace(holder, init);
      events.push('init ' + names.get(promise) + ' of ' + names.get(parent) + ' in ' + holder.stack[0]?.getFunctionName());
    };
    const note = (name) => (promise) => events.push(name + ' ' + names.get(promise));
    const stop = require('node:v8').promiseHooks.createHook({ init, before: note('before'), settled: note('settled') });
    ${code}
    setImmediate(() => { stop(); console.log(JSON.stringify(events)); });`,
    { name: 'app.cjs' },
  );
}

test.each([
  [
    'a call makes its own promise, and an await derives one from what it awaits',
    'async function f() { await p; } f();',
    ['init 1 of none in f', 'init 2 of p in f'],
  ],
  [
    'awaiting a plain value first wraps it in a promise whose parent is that of the call',
    'async function f() { await 1; await p; } f();',
    [
      'init 1 of none in f',
      'init 2 of 1 in f',
      'settled 2',
      'init 3 of 2 in f',
      'before 3',
      'init 4 of p in f',
      'settled 3',
    ],
  ],
  [
    'returning a promise shows only in a later job of the promise of the call',
    'async function f() { return p; } f();',
    ['init 1 of none in f', 'before 1', 'init 2 of p in then'],
  ],
  [
    'a combinator makes its own promise, then calls then on each member',
    'Promise.all([p]);',
    ['init 1 of none in all', 'init 2 of p in then'],
  ],
  [
    'next() of an async generator makes a promise before the generator awaits',
    'async function* g() { await p; } g().next();',
    ['init 1 of none in next', 'init 2 of p in g'],
  ],
  [
    'then on a promise of a subclass names no parent',
    'class Own extends Promise {} new Own(() => {}).then();',
    ['init 1 of none in Promise', 'init 2 of none in Promise'],
  ],
])('in V8, %s', async (_, code, events) => {
  expect(await hooksFor(code)).toEqual(events);
});

test('in Node, a timer and a handle tell when they are closed, so that no destroy hook is needed', async () => {
  const states = await evaluate(`
    import { once } from 'node:events';
    import { createServer } from 'node:net';
    import { isOpen } from '../../dist/track/resources.js';
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const [timer, handle] = [setTimeout(() => {}, 60_000), server._handle];
    const read = () => [isOpen('Timeout', timer), isOpen('TCPSERVERWRAP', handle)];
    const before = read();
    clearTimeout(timer);
    await once(server.close(), 'close');
    while (read()[1] && performance.now() < 30_000) await new Promise(setImmediate);
    console.log(JSON.stringify([before, read()]));
  `);
  expect(states).toEqual([
    [true, true],
    [false, false],
  ]);
});
