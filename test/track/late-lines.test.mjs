import { expect, test as anywhere } from 'vitest';
import { dumpBy } from '../requests/servers.mjs';

const test = anywhere.runIf(process.platform === 'linux');
/** Only a wait that has lasted is asked about, so this one is by the clock. */
const LATER = 'await new Promise((resolve) => setTimeout(resolve, 300));';
const namesIn = ({ frames }) => frames.filter(({ hidden }) => !hidden).map(({ functionName }) => functionName);

test('work that was not captured gets its lines once it has waited long, whatever called it', async () => {
  const dump = await dumpBy(
    'sampled',
    `import express from 'express'; import fastify from 'fastify';
    async function inner() { await hang(); } // inner
    async function outer() { await inner(); } // outer
    async function both() { await Promise.all([inner(), inner()]); } // both
    async function resumed() { await turn(); await inner(); } // resumed
    async function wrapped() { await new Promise((resolve) => hang().then(resolve)); } // wrapped
    ask(await listen(http.createServer(outer)), '/plain');
    ask(await listen(http.createServer(express().get('/express', outer))), '/express');
    const app = fastify().get('/fastify', both);
    await app.listen({ host: '127.0.0.1', port: 0 });
    ask(app.server.address().port, '/fastify');
    setImmediate(() => resumed().catch(() => {}));
    setImmediate(wrapped);
    await arrivals(6);
    ${LATER}`,
  );
  const known = (stack) => namesIn(stack).filter(Boolean);
  expect(dump.route(dump.named('GET /plain'))).toEqual(['await outer', 'await inner']);
  expect(known(dump.named('GET /express'))).toEqual(['outer', 'inner']);
  expect(known(dump.named('GET /fastify'))).toEqual(['both']);
  expect(dump.below(dump.named('GET /fastify')).map(known)).toEqual([['inner'], ['inner']]);
  expect(known(dump.at('resumed'))).toEqual(['resumed', 'inner']);
  expect(known(dump.at('wrapped'))).toEqual(['wrapped']);
  expect(dump.findings).toEqual([]);
});

test('calls that share a promise get the line of one that does not, and no other line', async () => {
  const dump = await dumpBy(
    'sampled',
    `const shared = hang();
    async function wait(promise, isFirst) {
      if (isFirst) await promise; // first
      else await promise; // second
    }
    async function* stream() { yield await hang(); } // generator
    setImmediate(() => [wait(hang(), true), wait(shared, true), wait(shared, true), wait(shared, false), stream().next()]);
    ${LATER}`,
  );
  expect(['first', 'second', 'generator'].map((label) => dump.all(label).length)).toEqual([3, 0, 1]);
});

test('rings of promises that have no await do not hold a dump up, and the note counts the tasks without lines', async () => {
  const dump = await dumpBy(
    'sampled',
    `const deferred = () => { let resolve; return Object.assign(new Promise((given) => (resolve = given)), { resolve }); };
    const keep = (...promises) => waiters.push(promises);
    const rings = [
      () => { const a = deferred(); keep(a, a.then(a.resolve)); },
      () => { const a = deferred(), b = deferred(); keep(a, b, a.then(b.resolve), b.then(a.resolve)); },
      () => { const a = deferred(), b = deferred(); keep(a, b, b.then(a.resolve), a.then(b.resolve)); },
      () => { const a = deferred(), b = new Promise((resolve) => resolve(a)); a.resolve(b); keep(a, b); },
      () => { const a = Promise.resolve().then(() => b), b = Promise.resolve().then(() => a); keep(a, b); },
    ];
    const port = await listen(http.createServer((request) => (rings[request.url.slice(1)](), arrived())));
    for (const [index, ring] of rings.entries()) {
      ask(port, '/' + index);
      setImmediate(async () => { ring(); await hang(); });
      setImmediate(async () => { await turn(); ring(); await hang(); });
      setImmediate(async () => { await turn(); ring(); arrived(); });
    }
    await arrivals(20);
    ${LATER}`,
  );
  const tasks = dump.stacks.filter(({ frames }) => frames.length > 0);
  const blind = tasks.filter(({ frames }) => frames.some(({ file }) => file === null));
  expect(dump.notes.join()).toContain(`Frames are unknown in ${blind.length} of the ${tasks.length} tasks here`);
});

test('a dump that is taken inside a call leaves the tracking of that call as it was', async () => {
  const dump = await dumpBy(
    'sampled',
    `async function stuck() { await hang(); } // stuck
    setImmediate(stuck);
    ${LATER}
    async function asker() { await turn(); snapshot(); await hang(); } // asker
    task('asker', asker);
    await arrivals(2);`,
  );
  expect([dump.at('asker').name, namesIn(dump.at('asker'))]).toEqual(['asker', ['asker']]);
  expect(dump.notes.join()).toMatch(/captured [\d.]+% of the work\. Every task here has its lines\./);
});
