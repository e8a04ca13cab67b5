import { expect, test } from 'vitest';
import { evaluate } from '../support/program.mjs';
import { dumpsIn, dumpWhenReady, functionsIn, kindsIn, SLEEPER, startRun, STUCK } from '../run/start-run.mjs';

const JSON_RUN = ['--format', 'json', 'app.cjs'];
const waitsOn = (name, file) => `
  const { Worker } = require('node:worker_threads');
  async function ${name}() { await require('node:events').once(new Worker('${file}'), 'message'); }
  ${name}();`;

/** The functions from the first stack that holds `name` down through what it waits on, then the last leaf's kind. */
function descend({ stacks }, name) {
  const path = [];
  let stack = stacks.find((each) => functionsIn({ stacks: [each] }).includes(name));
  for (; ; stack = stacks.find(({ id, frames }) => stack.leaf.waitsOn.includes(id) && frames.length > 0)) {
    path.push(...functionsIn({ stacks: [stack] }), stack.leaf.kind);
    if (stack.leaf.waitsOn.length === 0) return path;
  }
}

test('a main thread that waits on a worker that waits on a timer is one tree', async () => {
  const dump = await dumpWhenReady(startRun(JSON_RUN, { 'app.cjs': waitsOn('main', './nap.cjs'), 'nap.cjs': SLEEPER }));
  expect(descend(dump, 'main')).toEqual(['main', 'worker', 'nap', 'timer']);
  expect(dump.findings).toEqual([]);
});

test("a worker's own worker is nested under it", async () => {
  const files = {
    'app.cjs': waitsOn('main', './middle.cjs'),
    'middle.cjs': waitsOn('middle', './nap.cjs'),
    'nap.cjs': SLEEPER,
  };
  const dump = await dumpWhenReady(startRun(JSON_RUN, files));
  expect(descend(dump, 'main')).toEqual(['main', 'worker', 'middle', 'worker', 'nap', 'timer']);
});

test('a worker that runs dry and the task that waits for it make one dump', async () => {
  const { stderr } = await startRun(JSON_RUN, { 'app.cjs': waitsOn('main', './stuck.cjs'), 'stuck.cjs': STUCK }).ended;
  const dump = JSON.parse(stderr);
  expect([functionsIn(dump), kindsIn(dump)]).toEqual([
    ['main', 'save'],
    ['never-settles', 'never-settles'],
  ]);
});

test("an unreferenced worker keeps nothing alive, and a pool's idle one is not blocked", async () => {
  const files = {
    'node_modules/pool/idle.cjs': `require('node:fs').writeSync(1, 'idle'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
    'nap.cjs': SLEEPER,
    'app.cjs': `
      const { Worker } = require('node:worker_threads');
      new Worker('./nap.cjs').unref();
      new Worker('./node_modules/pool/idle.cjs');`,
  };
  const run = startRun(JSON_RUN, files);
  await Promise.all([run.printed(/ready/), run.printed(/idle/)]);
  run.child.kill('SIGINT');
  const [dump] = dumpsIn((await run.ended).stderr);
  expect(functionsIn(dump)).toContain('nap');
  expect(dump.findings).toMatchObject([{ kind: 'keeps-alive', message: expect.stringContaining('app.cjs:4') }]);
});

/** Starts a worker for each body, waits until each has begun, and sums up `snapshotThreads()`. */
const snapshotOf = (bodies, flags = []) =>
  evaluate(
    `import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    import { snapshotThreads } from 'taskscope';
    const workers = ${JSON.stringify(Object.keys(bodies))}.map((name) => new Worker('./' + name));
    await Promise.all(workers.map((worker) => once(worker, 'message')));
    const snapshots = await snapshotThreads();
    console.log(JSON.stringify({ ids: workers.map(({ threadId }) => threadId), dumps: snapshots }));
    for (const worker of workers) worker.terminate();`,
    { flags, files: bodies },
  );
const BEGUN = `require('node:worker_threads').parentPort.postMessage('begun');`;
const IDLE = `(async function idle() { await new Promise((resolve) => setTimeout(resolve, 600_000)); })(); ${BEGUN}`;
const SPINS = `function spin() { ${BEGUN} for (;;); } spin();`;
const SITS = `function sit() { ${BEGUN} Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); } sit();`;

test('snapshotThreads gives one snapshot for each thread, whether it waits, spins or sits', async () => {
  const { ids, dumps } = await snapshotOf({ 'a.cjs': IDLE, 'b.cjs': SPINS, 'c.cjs': SITS }, [
    '--require',
    'taskscope/register',
  ]);
  expect(dumps.map(({ process }) => process.threadId)).toEqual([0, ...ids]);
  const workers = dumps.slice(1);
  expect(workers.map((dump) => functionsIn(dump).at(-1))).toEqual(['idle', 'spin', 'sit']);
  expect(workers.map(kindsIn)).toEqual([[], ['blocked'], ['blocked']]);
});

test('a worker that never loaded taskscope gives its running stack, or says that it is not tracked', async () => {
  const { dumps } = await snapshotOf({ 'a.cjs': IDLE, 'b.cjs': SPINS });
  expect(dumps[1].notes).toEqual([expect.stringContaining('No tracker')]);
  expect(functionsIn(dumps[2]).at(-1)).toBe('spin');
});

test('a worker that is held in native code does not hold up the others', async () => {
  const files = {
    'idle.cjs': IDLE,
    'held.cjs': `require('node:child_process').execSync('echo held; read line', { stdio: 'inherit' });`,
  };
  const source = `for (const name of ['held', 'idle']) new (require('node:worker_threads').Worker)('./' + name + '.cjs').on('message', console.log);`;
  const dump = await dumpWhenReady(startRun(JSON_RUN, { ...files, 'app.cjs': source }), /held[^]*begun|begun[^]*held/);
  expect(functionsIn(dump)).toEqual(['idle']);
  expect(dump.findings).toMatchObject([
    { kind: 'blocked', message: expect.stringMatching(/^thread \d+ did not answer/) },
  ]);
});

test('a worker can take the snapshots too, and gets its own first', async () => {
  const files = {
    'asker.cjs': `require('taskscope').snapshotThreads().then((all) => require('node:worker_threads').parentPort.postMessage(all.map((one) => one.process.threadId)));`,
  };
  const source = `import { Worker } from 'node:worker_threads'; new Worker('./asker.cjs').on('message', (ids) => console.log(JSON.stringify(ids)));`;
  expect(await evaluate(source, { files })).toEqual([1, 0]);
});

test('a worker that ends between two questions is left out, and is not taken for a blocked one', async () => {
  // It stands in for the answering code, says that it needs more time, and ends.
  const leaver = `globalThis[Symbol.for('taskscope.answer')] = { poll: () => (Atomics.add(asked, 0, 1), { state: 'waiting' }) };
    const asked = new Int32Array(new SharedArrayBuffer(4));
    require('node:worker_threads').parentPort.postMessage('ready');
    while (Atomics.load(asked, 0) === 0);`;
  const source = `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
    import { snapshotThreads } from 'taskscope';
    await once(new Worker('./leaver.cjs'), 'message');
    console.log(JSON.stringify((await snapshotThreads()).map(({ process }) => process.threadId)));`;
  expect(await evaluate(source, { files: { 'leaver.cjs': leaver } })).toEqual([0]);
});

test('the findings of a worker name its own stacks in the joined dump', async () => {
  const files = {
    'app.cjs': `${STUCK} ${waitsOn('main', './ring.cjs')}`,
    'ring.cjs': `
      const ring = (async function tangle() { await null; await ring; })();
      setInterval(() => {}, 600_000);
      setImmediate(() => console.log('ready'));`,
  };
  const { stacks, findings } = await dumpWhenReady(startRun(JSON_RUN, files));
  const causes = findings.map(({ kind, stackIds }) => [
    kind,
    functionsIn({ stacks: stacks.filter(({ id }) => id === stackIds[0]) }),
  ]);
  expect(causes).toEqual([
    ['deadlock', ['tangle']],
    ['never-settles', ['save']],
  ]);
});
