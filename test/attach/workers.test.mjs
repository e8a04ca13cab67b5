import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startTarget } from './target.mjs';

/** A stand-in for the tracker, which is asked while its thread is paused. It holds on until the file `go` exists. */
const slowDump = (then = '') => `const fs = process.getBuiltinModule('node:fs');
  globalThis[Symbol.for('taskscope.endpoint')] = {
    dump() {
      fs.writeSync(1, 'paused\\n');
      while (!fs.existsSync('go'));
      ${then};
      return { version: 1, process: { threadId: process.getBuiltinModule('node:worker_threads').threadId }, stacks: [], findings: [] };
    },
  };`;
const ECHO = `require('node:worker_threads').parentPort.on('message', () => fs.writeSync(1, 'echo\\n'));`;

/** Starts a program with one worker, and an attach that has paused that worker. `act` has the program run `action`. */
async function pauseWorker(body, action, then) {
  const target = await startTarget(
    `import { Worker } from 'node:worker_threads';
    const worker = new Worker('./worker.cjs').on('exit', () => console.log('worker ended'));
    process.stdin.on('data', (word) => String(word) === 'act' && (${action}, writeSync(1, 'acted\\n')));
    (async () => { await new Promise((resolve) => (globalThis.resolve = resolve)); })(); // main`,
    { files: { 'worker.cjs': `${slowDump(then)} fs.writeSync(1, 'ready\\n'); ${body}` } },
  );
  const attach = target.startAttach();
  await target.printed(/paused/);
  const go = () => writeFileSync(`${target.cwd}/go`, '');
  const act = () => (target.child.stdin.write('act'), target.printed(/acted/));
  return { target, attach, go, act };
}

const MAIN_DUMP = { code: 0, stderr: '', stdout: expect.stringContaining('// main') };

test.each([
  ['an idle', ECHO],
  ['a spinning', 'for (;;);'],
])('%s worker that is terminated while it is read ends, and the rest is dumped', async (_, body) => {
  const { target, attach, go, act } = await pauseWorker(body, 'worker.terminate()');
  await act();
  go();
  expect(await attach.ended).toMatchObject(MAIN_DUMP);
  await target.printed(/worker ended/);
});

test('an error in one worker costs only its part, and the dump says so', async () => {
  const { attach, go } = await pauseWorker(ECHO, 0, `throw new Error('odd')`);
  go();
  const ended = await attach.ended;
  expect(ended).toMatchObject(MAIN_DUMP);
  expect(ended.stdout).toContain('The tasks of thread 1 are unknown: Error: odd');
});

test('a program whose loop runs dry while a worker is paused still ends', async () => {
  const { target, attach, go, act } = await pauseWorker(ECHO, '(worker.unref(), process.stdin.destroy())');
  await act();
  go();
  expect(await attach.ended).toMatchObject(MAIN_DUMP);
  expect(await target.ended).toMatchObject({ code: 0 });
});

test.skipIf(process.platform === 'win32')('a worker that is paused when attach is killed runs again', async () => {
  const { target, attach, go, act } = await pauseWorker(ECHO, 'worker.postMessage(0)');
  attach.child.kill('SIGKILL');
  await attach.ended;
  go();
  await act();
  await target.printed(/echo/);
  await target.whenClosed();
});

test("no thread is asked through the console's API, which crashes V8 in a worker that is being freed", async () => {
  const spy = `const spied = (name) => { if ('$0' in globalThis) console.log('console in ' + name); };
    Object.defineProperty(globalThis, Symbol.for('taskscope.endpoint'), { get: () => void spied('thread') });`;
  const target = await startTarget(
    `import { Worker } from 'node:worker_threads'; ${spy} new Worker('./worker.cjs').once('message', ready);`,
    {
      files: {
        'worker.cjs': `${spy} setInterval(() => {}, 1e6); require('node:worker_threads').parentPort.postMessage(0);`,
      },
    },
  );
  await target.dump();
  await target.inspector();
  expect(target.output.stdout).not.toContain('console in');
});

test("a worker's timers count from its own start", async () => {
  // The worker's clock is the process's, so this is what it sees when the process began an hour before it.
  const worker = `const { performance } = require('node:perf_hooks');
    const [now, { environment }] = [performance.now.bind(performance), performance.nodeTiming];
    Object.defineProperties(performance, {
      now: { value: () => now() + 3_600_000 },
      nodeTiming: { value: { environment: environment + 3_600_000 } },
    });
    setTimeout(() => {}, 3_600_000);
    require('node:worker_threads').parentPort.postMessage(0);`;
  const target = await startTarget(
    `import { Worker } from 'node:worker_threads'; new Worker('./worker.cjs').once('message', ready);`,
    { files: { 'worker.cjs': worker } },
  );
  expect((await target.attach('--all')).stdout).toMatch(/timer, fires in (59 min|1 h$)/m);
});

test('a vm script whose time runs out during the pause is still stopped', async () => {
  const target = await startTarget(`import { runInThisContext } from 'node:vm';
    const [timeout, start] = [4000, Date.now()];
    ${slowDump('while (Date.now() < start + timeout + 200)')}
    fs.writeFileSync('go', '');
    try { ready(); runInThisContext('for (;;);', { timeout }); } catch { console.log('timed out'); }`);
  await target.dump();
  await target.printed(/timed out/);
});
