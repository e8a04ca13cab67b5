import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, evaluate, lineOf, runNode, writeFiles } from '../support/program.mjs';

/** Each `grow(count)` adds to two piles, and to as much again that is healthy. It prints a dump after each round. */
const programOf = (start, options, rounds) => `import { snapshot, track } from 'taskscope';
  ${start}
  let stop, open;
  const shutdown = new Promise((resolve) => (stop = resolve)); // shutdown
  const pending = new Map(), cache = new Map(), waiters = [];
  globalThis.kept = () => [shutdown, stop, pending, cache, waiters];
  let left = 0;
  const query = () => (left-- > 0 ? Promise.resolve(1) : new Promise((resolve) => (open = resolve)));
  async function serve() {
    for (;;) await Promise.race([query(), shutdown]); // race
  }
  const send = () => new Promise((resolve, reject) => pending.set(pending.size, { resolve, reject })); // send
  async function wait() { await new Promise((resolve) => waiters.push(resolve)); }
  function grow(count) {
    left = count - 1;
    open();
    for (let i = 0; i < count; i++) send(), wait(), cache.set(cache.size, Promise.resolve()), new Promise(() => {});
  }
  serve();
  const dumps = [];
  for (const count of ${JSON.stringify(rounds)}) {
    grow(count);
    await new Promise(setImmediate);
    dumps.push(await new Promise((resolve) => setImmediate(() => resolve(snapshot(${options})))));
  }
  process.stdout.write(JSON.stringify(dumps.map((dump) => ({ ...dump.toJSON(), text: dump.format() }))), () => process.exit());`;

const firstLines = ({ findings }) =>
  findings.map(({ kind, proved, message }) => [kind, proved, message.split('\n')[0]]);
const likelyLeaks = (...messages) => messages.map((message) => ['leak', false, message]);
const at = (label) => `app.mjs:${lineOf(programOf('', '', []), label)}`;

test('the tracker names a pile once it is large, with its count and its line, and diff shows it grow', async () => {
  const [small, before, after] = await evaluate(programOf('track();', '', [50, 550, 400]));
  expect(small.findings).toEqual([]);
  expect(firstLines(before)).toEqual(
    likelyLeaks(
      `600 reactions left by finished races on the promise made at ${at('shutdown')} (${at('race')})`,
      `600 pending promises that no task awaits (${at('send')})`,
    ),
  );
  // A pile explains no wait.
  expect(before.text).toMatch(/^wait \(app\.mjs:\d+\), and 599 more tasks, wait on/m);
  const folder = writeFiles({ before: JSON.stringify(before), after: JSON.stringify(after) });
  const { stdout } = await runNode([CLI, 'diff', join(folder, 'before'), join(folder, 'after')], {
    env: { NO_COLOR: '1', FORCE_COLOR: undefined },
  });
  expect(stdout).toContain('+ grew by 400, from 600 to 1,000\n1,000 reactions left by finished races');
  expect(stdout).toContain('+ grew by 400, from 600 to 1,000\n1,000 pending promises');
  expect(stdout).not.toMatch(/handles|has no age/);
});

test('a heap names the owners, and the race that the promise is in now', async () => {
  const [dump] = await evaluate(programOf('', '{ deep: true }', [600]));
  expect(firstLines(dump)).toEqual(
    likelyLeaks(
      `600 reactions left by finished races on shutdown, which is in a race at ${at('race')} now`,
      '600 pending promises in pending (Map) that no task awaits',
    ),
  );
});

test('the two together give the owners and the lines', async () => {
  const [dump] = await evaluate(programOf('track();', '{ deep: true }', [600]));
  expect(firstLines(dump).filter(([kind]) => kind === 'leak')).toEqual(
    likelyLeaks(
      `600 reactions left by finished races on shutdown (${at('race')})`,
      `600 pending promises in pending (Map) that no task awaits (${at('send')})`,
    ),
  );
});
