import { expect } from 'vitest';

export const HEAD = `const kept = (globalThis.kept = []);
async function fetchUser() { await new Promise((resolve) => kept.push(resolve)); }
process.on('SIGINT', () => process.exit());
const ready = () => { setInterval(() => {}, 600_000); setTimeout(() => console.log('ready'), 200); };\n`;

/** For each library: a program with each sort of wait, the tree that it makes, and a program that ends well. */
export const EFFECTION = {
  stuck: `
    import { all, call, createQueue, main, race, resource, sleep, spawn, suspend, withResolvers } from 'effection';
    function* load() { yield* call(fetchUser); }
    function* nap() { yield* sleep(600_000); }
    function* racer() { yield* race([nap(), load()]); }
    function* reader() { yield* createQueue().next(); }
    function* closing() { try { yield* suspend(); } finally { yield* nap(); } }
    async function start() {
      await main(function* app() {
        yield* resource(function* db(provide) { yield* provide(); });
        yield* spawn(function* opener() { yield* resource(function* connect() { yield* withResolvers().operation; }); });
        yield* spawn(function* halter() { const task = yield* spawn(closing); yield* sleep(1); yield* task.halt(); });
        ready();
        yield* all([reader(), racer()]);
      });
    }
    start();`,
  tree: [
    'start > app > reader: queue',
    'start > app > racer > nap: timer',
    'start > app > racer > load > fetchUser: promise',
    'start > app > db: suspend',
    'start > app > opener > connect: promise',
    'start > app > halter > closing > nap: timer',
  ],
  healthy: `
    import { createSignal, each, run, sleep, spawn, suspend } from 'effection';
    run(function* () { for (const _ of yield* each(createSignal())) yield* each.next(); });
    await run(function* () { yield* spawn(suspend); yield* sleep(1); });`,
};

export const EFFECT = {
  stuck: `
    import * as all from 'effect';
    const { Deferred, Effect, Fiber, Queue, Semaphore } = all;
    const fork = Effect.fork ?? Effect.forkChild;
    const lock = (globalThis.lock = (Effect.unsafeMakeSemaphore ?? Semaphore.makeUnsafe)(1));
    const load = Effect.fn('load')(function* () { yield* Effect.promise(fetchUser); });
    const pending = new Promise((resolve) => kept.push(resolve));
    const nap = Effect.gen(function* () { yield* Effect.sleep(600_000); });
    const twice = Effect.gen(function* () { yield* lock.withPermits(1)(Effect.void); }).pipe(lock.withPermits(1));
    const app = Effect.gen(function* () {
      yield* fork(Effect.gen(function* reader() { yield* Queue.take(yield* Queue.unbounded()); }));
      const task = yield* fork(Effect.gen(function* waiter() { yield* Deferred.await(yield* Deferred.make()); }));
      yield* fork(Effect.gen(function* joiner() { yield* Fiber.join(task); }));
      yield* fork(twice);
      const closing = Effect.gen(function* closing() { yield* Deferred.await(yield* Deferred.make()); });
      const interrupted = yield* fork(Effect.promise(() => pending).pipe(Effect.ensuring(closing)));
      yield* fork(Effect.gen(function* stopper() { yield* Effect.sleep(1); yield* Fiber.interrupt(interrupted); }));
      ready();
      yield* Effect.all([load(), nap], { concurrency: 2 });
    });
    async function start() { await Effect.runPromise(app); }
    start();`,
  tree: [
    'start > app > load > fetchUser: promise',
    'start > app > nap: timer',
    'start > app > reader: queue',
    'start > app > joiner > waiter: deferred',
    'start > app > twice: lock',
    'start > app > stopper > closing: deferred',
  ],
  findings: ['deadlock'],
  healthy: `
    import { Effect, Queue } from 'effect';
    const queue = Effect.runSync(Queue.unbounded());
    Effect.runFork(Effect.gen(function* () { for (;;) yield* Queue.take(queue); }));
    await Effect.runPromise(Queue.offer(queue, 1));`,
};

export const SAGA = {
  stuck: `
    import { channel, runSaga, stdChannel } from 'redux-saga';
    import { call, delay, fork, join, race, take, takeEvery } from 'redux-saga/effects';
    const actions = (globalThis.actions = stdChannel());
    function* load() { yield call(fetchUser); }
    function* confirm() { yield take('saved'); }
    function* checkout() { yield call(confirm); }
    function* nap() { yield delay(600_000); }
    function* racer() { yield race([call(nap), load()]); }
    function* reader() { yield take(channel()); }
    function* app() {
      yield takeEvery('load', load);
      yield fork(checkout);
      yield fork(racer);
      yield join(yield fork(reader));
    }
    async function start() { await runSaga({ channel: actions }, app).toPromise(); }
    start();
    actions.put({ type: 'load' });
    ready();`,
  tree: [
    'start > app > reader: event',
    'start > app > takeEvery(load, load) > load > fetchUser: promise',
    'start > app > checkout > confirm: event',
    'start > app > racer > nap: timer',
    'start > app > racer > load > fetchUser: promise',
  ],
  healthy: `
    import { runSaga } from 'redux-saga';
    import { take, takeEvery } from 'redux-saga/effects';
    runSaga({}, function* () { yield takeEvery('load', () => {}); yield take('logout'); }).toPromise();`,
};

/** Checks a dump of a library's stuck program, as JSON. */
export function checkTree(json, { tree, findings = [] }) {
  const dump = JSON.parse(json);
  expect(routesIn(dump)).toEqual(tree.toSorted());
  expect(dump.stacks.flatMap(({ error }) => error ?? [])).toEqual([]);
  expect(dump.findings.map(({ kind }) => kind).filter((kind) => kind !== 'keeps-alive')).toEqual(findings);
}

/** The names of the shown frames on the way from the top to each wait that has nothing below it, and that wait's kind. */
function routesIn({ stacks }) {
  const tasks = stacks.filter(({ frames, name }) => frames.length > 0 || name !== null);
  const awaited = new Set(tasks.flatMap(({ id, leaf }) => leaf?.waitsOn.filter((other) => other !== id) ?? []));
  const isBelow = (parent, { id, spawnedBy }) =>
    id !== parent.id && (awaited.has(id) ? parent.leaf?.waitsOn.includes(id) : spawnedBy === parent.id);
  const routesFrom = (stack, above) => {
    const own = stack.name ?? stack.frames.flatMap(({ hidden, functionName }) => (hidden ? [] : functionName));
    const names = above.concat(own);
    const below = tasks.filter((each) => isBelow(stack, each));
    if (below.length === 0) return `${names.join(' > ')}: ${stack.leaf?.kind}`;
    return below.flatMap((each) => routesFrom(each, names));
  };
  const tops = tasks.filter(({ id, spawnedBy }) => !awaited.has(id) && spawnedBy === null);
  return tops.flatMap((top) => routesFrom(top, [])).sort();
}
