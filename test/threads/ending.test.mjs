import { expect, test } from 'vitest';
import { CLI, evaluate, runNode, startNode, writeFiles } from '../support/program.mjs';

/** A stand-in for the answering code, which keeps its asker's session open by never being done. */
const answer = (body) =>
  `globalThis[Symbol.for('taskscope.answer')].poll = () => { ${body}; return { state: 'waiting' }; };`;

test.each([
  ['spins', 'for (;;);'],
  ['sits', 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);'],
])('a worker that %s, and is terminated in the middle of a question, ends and is left out', async (_, body) => {
  const worker = `const { parentPort } = require('node:worker_threads');
    globalThis[Symbol.for('taskscope.answer')] = { poll() { parentPort.postMessage('asked'); for (;;); } };
    parentPort.postMessage('begun');
    ${body}`;
  const source = `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
    import { snapshotThreads } from 'taskscope';
    const worker = new Worker('./worker.cjs');
    await once(worker, 'message');
    const ended = once(worker, 'message').then(() => worker.terminate());
    console.log(JSON.stringify((await snapshotThreads()).map(({ process }) => process.threadId)));
    await ended;`;
  expect(await evaluate(source, { files: { 'worker.cjs': worker } })).toEqual([0]);
});

test('an exit in the middle of a dump makes Node print nothing about a debugger', async () => {
  const source = `let isAsked = false; ${answer('isAsked = true')}
    setInterval(() => isAsked && process.exit(7), 1);
    process.kill(process.ppid, 'SIGUSR2');`;
  const { code, stderr } = await runNode([CLI, 'run', 'app.cjs'], { cwd: writeFiles({ 'app.cjs': source }) });
  expect(stderr).not.toContain('debugger');
  expect(code).toBe(7);
});

test('nor does an exit while the main thread has its workers asked', async () => {
  const worker = `const { parentPort } = require('node:worker_threads');
    globalThis[Symbol.for('taskscope.answer')] = {}; ${answer(`parentPort.postMessage('asked')`)}
    parentPort.on('message', () => {}).postMessage('begun');`;
  const source = `const { Worker } = require('node:worker_threads');
    new Worker('./worker.cjs').on('message', (word) =>
      word === 'begun' ? require('taskscope').snapshotThreads() : process.exit(7));`;
  const cwd = writeFiles({ 'app.cjs': source, 'worker.cjs': worker });
  expect(await runNode(['app.cjs'], { cwd })).toMatchObject({ code: 7, stderr: '' });
});

test('a dump that an exit cut short is taken again if the process goes on', async () => {
  const source = `const answering = globalThis[Symbol.for('taskscope.answer')];
    const { poll } = answering;
    let isAsked = false; ${answer('isAsked = true')}
    const timer = setInterval(() => isAsked && (clearInterval(timer), process.emit('exit'), (answering.poll = poll)), 1);
    (async function nap() { await new Promise((resolve) => setTimeout(resolve, 1e6)); })();
    process.kill(process.ppid, 'SIGUSR2');`;
  const run = startNode([CLI, 'run', 'app.cjs'], { cwd: writeFiles({ 'app.cjs': source }) });
  await run.printed(/nap at app.cjs/, 'stderr');
});
