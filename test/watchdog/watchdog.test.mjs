import { expect, test } from 'vitest';
import { watch } from '../../dist/index.js';
import { evaluate, lineOf, startNode, writeFiles } from '../support/program.mjs';
import { dumpsIn, functionsIn, kindsIn, SLEEPER, SPINNER, startRun } from '../run/start-run.mjs';

/** Runs `body` under a watchdog, and returns its reports. There, `reported(name)` waits for one that names a function. */
const reportsOf = (limits, body) =>
  evaluate(`
    import { watch } from 'taskscope';
    const reports = [];
    const alive = setInterval(() => {}, 1000);
    const watchdog = watch({ ...${JSON.stringify(limits)}, onReport: (report) => reports.push(report.toJSON()) });
    const count = (name) => reports.filter(({ findings }) => findings.some(({ message }) => message.includes(name))).length;
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const reported = async (name, times = 1) => { while (count(name) < times) await sleep(1); };
    const never = new Promise(() => {});
    ${body}
    watchdog.stop();
    console.log(JSON.stringify(reports));
    clearInterval(alive);`);
const naming = (reports, name) =>
  reports.flatMap(({ findings }) => findings).filter(({ message }) => message.includes(name));

test('a long wait is reported once, as a wait and not as a proof, with alike tasks as one finding', async () => {
  const reports = await reportsOf(
    { stuckAfterMs: 200 },
    `async function first() { await new Promise((resolve) => (globalThis[Math.random()] = resolve)); }
    async function later() { await never; }
    first();
    await reported('first');
    later(); later(); later();
    while (reports.flatMap(({ stacks }) => stacks).filter(({ frames }) => frames[0]?.functionName === 'later').length < 3) await sleep(1);`,
  );
  expect(naming(reports, 'first')).toMatchObject([
    { kind: 'long-wait', message: expect.stringContaining('may still finish') },
  ]);
  expect(reports.flatMap(functionsIn).filter((name) => /first|later/.test(name))).toEqual([
    'first',
    'later',
    'later',
    'later',
  ]);
  expect(reports[0].process.reason).toBe('watchdog');
});

test('a task that moves and is stuck again is reported again', async () => {
  const reports = await reportsOf(
    { stuckAfterMs: 100 },
    `let open;
    async function twice() { for (;;) await new Promise((resolve) => (open = resolve)); }
    twice();
    await reported('twice');
    open();
    await reported('twice', 2);`,
  );
  expect(naming(reports, 'twice')).toHaveLength(2);
});

test('a task that waits for a moving one is not reported, nor is an idle interval', async () => {
  const reports = await reportsOf(
    { stuckAfterMs: 500 },
    `let isDone = false;
    async function moving() { while (!isDone) await new Promise(setImmediate); }
    async function parent() { await Promise.all([moving(), moving()]); }
    async function stuck() { await never; }
    parent();
    stuck();
    await reported('stuck');
    isDone = true;`,
  );
  expect(reports.flatMap(functionsIn)).toEqual(['stuck']);
});

test('a deadlock keeps its proof', async () => {
  const reports = await reportsOf(
    { stuckAfterMs: 100 },
    `async function ring() { await null; await own; }
    const own = ring();
    await reported('ring');`,
  );
  expect(naming(reports, 'ring').map(({ kind }) => kind)).toEqual(['deadlock']);
});

test('each block is reported once, with its running stack, while it still lasts', async () => {
  const reports = await reportsOf(
    { blockedAfterMs: 100 },
    `function crunch(times) {
      while (count('crunch') < times);
      for (const end = Date.now() + 300; Date.now() < end; );
    }
    crunch(1);
    await sleep(50);
    crunch(2);`,
  );
  expect(naming(reports, 'crunch').map(({ kind }) => kind)).toEqual(['blocked', 'blocked']);
});

function start(source, options) {
  return startNode(['app.cjs'], { cwd: writeFiles({ 'app.cjs': source }), ...options });
}

test('by default a loop that never ends is printed on stderr', async () => {
  const source = `require('taskscope').watch({ blockedAfterMs: 300 }); ${SPINNER}`;
  const [line] = await start(source).printed(/✖ blocked: spin.*\n/, 'stderr');
  expect(line).toContain(`app.cjs:${lineOf(source, 'spin')}`);
});

test('onReport can end a program that would never end', async () => {
  const source = `require('taskscope').watch({ blockedAfterMs: 100, onReport: () => process.exit(70) }); ${SPINNER}`;
  expect((await start(source).ended).code).toBe(70);
});

test('it works in a worker', async () => {
  const worker = `require('taskscope').watch({ blockedAfterMs: 300 }); ${SPINNER}`;
  const source = `new (require('node:worker_threads').Worker)(${JSON.stringify(worker)}, { eval: true });`;
  const [report] = await start(source).printed(/thread 1[^]*blocked: spin/, 'stderr');
  expect(report).toContain('✖');
});

test('a main thread that is held in native code is named while that lasts', async () => {
  const source = `require('taskscope').watch({ blockedAfterMs: 100 }); require('node:fs').readSync(0, Buffer.alloc(1));`;
  const run = start(source);
  await run.printed(/held in native code/, 'stderr');
  run.child.stdin.end('x');
  expect((await run.ended).code).toBe(0);
});

test('it keeps no process alive', async () => {
  const source = `require('taskscope').watch({ stuckAfterMs: 60_000, blockedAfterMs: 60_000 });`;
  expect(await start(source).ended).toMatchObject({ code: 0, stderr: '' });
});

test.each(['throw new Error("oops")', 'return Promise.reject(new Error("oops"))'])(
  'an onReport that does %s does not end the program',
  async (fault) => {
    const run = start(`require('taskscope').watch({ stuckAfterMs: 50, onReport() { ${fault}; } }); ${SLEEPER}`);
    await run.printed(/onReport failed: Error: oops/, 'stderr');
    run.child.kill('SIGTERM');
    expect((await run.ended).signal).toBe('SIGTERM');
  },
);

test('variables turn it on, and taskscope run prints its reports as they come', async () => {
  const env = { TASKSCOPE_STUCK_AFTER: '100ms', TASKSCOPE_BLOCKED_AFTER: '500ms' };
  const run = startRun(
    ['--format', 'json', 'app.cjs'],
    `${SLEEPER} process.stdin.on('data', function spin() { for (;;); });`,
    { env },
  );
  await run.printed(/long-wait.*\n/, 'stderr');
  run.child.stdin.write('go');
  await run.printed(/"blocked".*\n/, 'stderr');
  expect(dumpsIn(run.output.stderr).map(kindsIn)).toEqual([['long-wait'], ['blocked']]);
});

test.each([{ stuckAfterMs: 0 }, { stuckAfterMs: '5s' }, { blockedAfterMs: Number.NaN }, { onReport: 'log' }])(
  'watch(%o) names the bad option',
  (options) => {
    expect(() => watch(options)).toThrow(Object.keys(options)[0]);
  },
);
