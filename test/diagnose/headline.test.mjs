import { expect, test } from 'vitest';
import { CLI, evaluate, runNode, startNode, writeFiles } from '../support/program.mjs';

const PRELUDE = `import { EventEmitter, once } from 'node:events';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { snapshot, task, track } from 'taskscope';
  track();
  const bus = new EventEmitter(), kept = [];
  const held = () => new Promise((resolve) => kept.push(resolve));
  const ignores = () => held();`;
const HOUR = 3_600_000;

test('a wait with a time limit says when that ends it, and no other wait does', async () => {
  const limited = {
    signal: `await once(bus, 'a', { signal: AbortSignal.timeout(${HOUR}) });`,
    variable: `const signal = AbortSignal.timeout(${HOUR}); await once(bus, 'b', { signal });`,
    controller: `const c = new AbortController(); setTimeout(() => c.abort(), ${HOUR}); await once(bus, 'c', { signal: c.signal });`,
    beside: `await new Promise((yes, no) => { kept.push(yes); setTimeout(() => no(new Error()), ${HOUR}); });`,
    race: `await Promise.race([held(), sleep(${HOUR}), sleep(${2 * HOUR})]);`,
    raceWithCall: `await Promise.race([held(), (async () => { await sleep(${HOUR}); throw new Error(); })()]);`,
  };
  const unlimited = {
    ignoredSignal: `await ignores({ signal: AbortSignal.timeout(${HOUR}) });`,
    otherController: `const a = new AbortController(), b = new AbortController(); setTimeout(() => a.abort(), ${HOUR}); await once(bus, 'd', { signal: b.signal });`,
    otherTimer: `await new Promise((yes) => { kept.push(yes); setTimeout(() => {}, ${HOUR}); });`,
    raceWithWork: `await Promise.race([held(), (async () => { await sleep(${HOUR}); await held(); })()]);`,
  };
  const starts = Object.entries({ ...limited, ...unlimited }).map(
    ([name, body]) => `void task('${name}', async () => { ${body} });`,
  );
  const hours = await evaluate(`${PRELUDE}\n${starts.join('\n')}
    setImmediate(() => {
      const timed = snapshot().stacks.filter(({ name, leaf }) => name && leaf?.timeLimitMs !== undefined);
      console.log(JSON.stringify(timed.map(({ name, leaf }) => [name, Math.round(leaf.timeLimitMs / ${HOUR})])));
      process.exit();
    });`);
  expect(hours).toEqual(Object.keys(limited).map((name) => [name, 1]));
});

test("the first line, and a likely finding, give the time limit of the wait's race", async () => {
  const [plain, likely] = await evaluate(`${PRELUDE}
    import { registerGlue } from 'taskscope';
    async function load() { await held(); }
    async function main() { await Promise.race([load(), sleep(${HOUR})]); }
    void main();
    setImmediate(() => {
      const plain = snapshot().format();
      const cause = { kind: 'leak', waitsFor: 'a slot', why: 'None is free.' };
      registerGlue({ name: 'pool', findCause: ({ resources }) => (resources.length === 0 ? cause : undefined) });
      console.log(JSON.stringify([plain, snapshot().format()]));
      process.exit();
    });`);
  expect(plain).toMatch(/^main → load \(app.mjs:\d+\) waits on: .*; time limit in (1 h|59 min.*)\n/);
  expect(likely).toMatch(
    /^▲ likely leak: load .* waits for a slot\.\n {2}None is free\. A time limit ends the wait in (1 h|59 min)/,
  );
});

test('a likely finding does not fail a strict run, and the loser of a race gets none when the program ends', async () => {
  const glue = `${PRELUDE}
    import { registerGlue } from 'taskscope';
    registerGlue({ name: 'pool', findCause: () => ({ kind: 'leak', waitsFor: 'a slot', why: 'None is free.' }) });
    async function load() { await held(); }`;
  const cwd = writeFiles({
    'ends.mjs': `${glue} await Promise.race([Promise.all([load()]), sleep(1)]);`,
    'asked.mjs': `${glue} void load(); process.on('SIGUSR2', () => {});
      process.stdin.on('data', () => process.exit()); console.log('ready');`,
  });
  expect(await runNode([CLI, 'run', '--strict', 'ends.mjs'], { cwd })).toMatchObject({ code: 0, stderr: '' });

  const { child, printed, ended } = startNode([CLI, 'run', '--strict', 'asked.mjs'], { cwd });
  await printed(/ready/);
  child.kill('SIGUSR2');
  await printed(/▲ likely leak: load/, 'stderr');
  child.stdin.write('\n');
  expect((await ended).code).toBe(0);
});

test("a driver's own loop is left out for a note, unless the program waits for it or asks for all", async () => {
  const files = {
    'node_modules/driver/index.js': `async function monitor() { for (;;) await new Promise((r) => setTimeout(r, ${HOUR})); }
      exports.open = () => void monitor();
      exports.run = () => monitor();`,
  };
  const [shown, all, notes] = await evaluate(
    `${PRELUDE}
    import driver from 'driver';
    driver.open();
    void (async function main() { await driver.run(); })();
    setImmediate(() => {
      const tops = ({ stacks }) => stacks.flatMap(({ frames: [top] }) => (top?.functionName && !top.hidden ? top.functionName : []));
      console.log(JSON.stringify([tops(snapshot()), tops(snapshot({ all: true })), snapshot().toJSON().notes]));
      process.exit();
    });`,
    { files },
  );
  expect([shown, all]).toEqual([['main'], ['monitor', 'main']]);
  expect(notes).toEqual(['--all lists 1 more task, from loops and generators inside driver.']);
});

test("a blocked worker's finding speaks of that thread only", async () => {
  const cwd = writeFiles({
    'app.mjs': `import { isMainThread, Worker } from 'node:worker_threads';
      import { writeSync } from 'node:fs';
      if (isMainThread) new Worker(new URL(import.meta.url));
      else for (writeSync(1, 'ready\\n'); ; );`,
  });
  const { child, printed, ended } = startNode([CLI, 'run', 'app.mjs'], { cwd });
  await printed(/ready/);
  child.kill('SIGINT');
  expect((await ended).stderr).toMatch(/holds the event loop of thread \d+, so no other task of that thread can go on/);
});
