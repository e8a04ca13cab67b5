import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dump, frame, leaf, range, stack } from '../format/dumps.mjs';
import { CLI, evaluate, runNode, writeFiles } from '../support/program.mjs';

const LATER = { takenAt: '2026-01-05T10:00:30.000Z' };
const tasks = (name, ids, waitingMs) => ids.map((id) => stack(id, [frame(name)], leaf('timer'), { waitingMs }));
const server = (waitingMs) => stack(99, [], leaf('server'), { waitingMs });

const BEFORE = dump([
  ...tasks('leak', [1, 2], 1000),
  ...tasks('stuck', [3], 1000),
  ...tasks('poll', [4], 50),
  ...tasks('warmUp', [5], 1000),
  server(1000),
]);
const AFTER_STACKS = [
  ...tasks('leak', [1, 2], 31_000),
  ...tasks('leak', range(10, 10), 5000),
  ...tasks('stuck', [3], 31_000),
  ...tasks('poll', [4], 70),
  server(31_000),
];
const AFTER = dump(AFTER_STACKS, [], LATER);

function diff(before, after, ...options) {
  const folder = writeFiles({ before: JSON.stringify(before), after: JSON.stringify(after) });
  const args = [CLI, 'diff', join(folder, 'before'), join(folder, 'after'), ...options];
  return runNode(args, { env: { FORCE_COLOR: undefined } });
}

test('it shows what grew, what stood still and what shrank, and leaves out a loop and a listening server', async () => {
  expect((await diff(BEFORE, AFTER)).stdout).toBe(`\
Tasks went from 5 to 14 in 30 s, and handles from 1 to 1. 1 group grew. 3 tasks did not move.

+ grew by 10, from 2 to 12; 2 did not move
12 tasks, waiting 5.0 s to 31 s
╠ leak at app.js:1
╚ timer

= did not move: 1 of 1
task, waiting 31 s
╠ stuck at app.js:1
╚ timer

- shrank by 1, from 1 to 0
task, waiting 1.0 s
╠ warmUp at app.js:1
╚ timer
`);
});

test('in a real program, it tells a leak and a stuck task from a loop that is back at the same line', async () => {
  const [before, after] = await evaluate(`
    import { setTimeout as sleep } from 'node:timers/promises';
    import { snapshot, track } from 'taskscope';
    track();
    const waiters = [];
    const wait = () => new Promise((resolve) => waiters.push(resolve));
    async function loop() { for (;;) await wait(); }
    async function stuck() { await wait(); }
    async function leak() { await wait(); }
    loop(), stuck(), leak();
    await sleep(50);
    const before = snapshot();
    await sleep(50);
    waiters[0](), leak(), leak();
    await sleep(0);
    console.log(JSON.stringify([before, snapshot()]));`);
  const { groups } = JSON.parse((await diff(before, after, '--format', 'json')).stdout);
  const counts = groups.map((each) => [
    each.example.frames[0]?.functionName,
    [each.before, each.after, each.unmovedIds.length],
  ]);
  expect(Object.fromEntries(counts)).toMatchObject({ leak: [1, 3, 1], stuck: [1, 1, 1], loop: [1, 1, 0] });
});

test('the flat and JSON forms have the same groups', async () => {
  expect((await diff(BEFORE, AFTER, '--format', 'flat')).stdout.match(/(?<= at )\w+/g)).toEqual([
    'leak',
    'stuck',
    'warmUp',
  ]);
  const { elapsedMs, groups } = JSON.parse((await diff(BEFORE, AFTER, '--format', 'json')).stdout);
  expect(elapsedMs).toBe(30_000);
  expect(groups).toHaveLength(5);
  expect(groups[0]).toEqual({ before: 2, after: 12, unmovedIds: [1, 2], example: AFTER.stacks[0] });
});

test.each([
  ['of different processes', BEFORE, dump(AFTER_STACKS, [], { ...LATER, pid: 7 })],
  ['the wrong way round', AFTER, BEFORE],
  ['has no age', dump(tasks('f', [1], null)), dump(tasks('f', [1], null), [], LATER)],
])('it claims of no task that it stood still, and says why: %s', async (reason, before, after) => {
  const { stdout } = await diff(before, after);
  expect(stdout).toContain(reason);
  expect(stdout).not.toContain('did not move');
});

test('one file, or a format that has no diff, is a usage error', async () => {
  expect(await runNode([CLI, 'diff', 'one'])).toMatchObject({ code: 2, stderr: expect.stringContaining('two files') });
  expect(await diff(BEFORE, AFTER, '--format', 'html')).toMatchObject({ code: 2, stdout: '' });
  expect((await runNode([CLI, 'diff', '--help'])).stdout).toContain('BEFORE AFTER');
});
