import { expect, test } from 'vitest';
import { evaluate, startNode, writeFiles } from '../support/program.mjs';

// If the main thread hears of a worker, all of them end before it goes on. By chance that takes some thousand dumps.
const ENDS_WHILE_LISTED = `
  import { once } from 'node:events';
  import { Session } from 'node:inspector';
  import { Worker } from 'node:worker_threads';
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const body = \`const { parentPort, workerData } = require('node:worker_threads');
    parentPort.postMessage('begun');
    Atomics.wait(workerData, 0, 0);\`;
  const workers = [1, 2, 3].map(() => new Worker(body, { eval: true, workerData: gate }));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  const release = () => (Atomics.store(gate, 0, 1), Atomics.notify(gate, 0));
  const { emit } = Session.prototype;
  Session.prototype.emit = function (name, ...rest) {
    if (name === 'NodeWorker.attachedToWorker' && release()) for (const end = Date.now() + 1000; Date.now() < end; );
    return emit.call(this, name, ...rest);
  };`;

test('snapshotThreads gives workers no chance to end while the main thread lists them', async () => {
  const source = `${ENDS_WHILE_LISTED}
    const { snapshotThreads } = await import('taskscope');
    console.log(JSON.stringify((await snapshotThreads()).map(({ process }) => process.threadId)));
    release();`;
  expect(await evaluate(source)).toEqual([0, 1, 2, 3]);
});

test('nor does the dump on SIGUSR2', async () => {
  const cwd = writeFiles({ 'app.mjs': `${ENDS_WHILE_LISTED} console.log('ready');` });
  const run = startNode(['--import', 'taskscope/register', 'app.mjs'], { cwd, env: { TASKSCOPE_FORMAT: 'json' } });
  await run.printed(/ready/);
  run.child.kill('SIGUSR2');
  const [line] = await run.printed(/^.*\n/, 'stderr');
  expect(JSON.parse(line).findings.filter(({ kind }) => kind === 'blocked')).toHaveLength(3);
});

test('a program with no worker gets its dump even if its own listener for the signal exits', async () => {
  const source = `process.on('SIGUSR2', () => setImmediate(process.exit)); setInterval(() => {}, 1000); console.log('ready');`;
  const cwd = writeFiles({ 'app.mjs': source });
  const run = startNode(['--import', 'taskscope/register', 'app.mjs'], { cwd, env: { TASKSCOPE_FORMAT: 'json' } });
  await run.printed(/ready/);
  run.child.kill('SIGUSR2');
  expect(JSON.parse((await run.ended).stderr.split('\n')[0]).process.reason).toBe('signal');
});
