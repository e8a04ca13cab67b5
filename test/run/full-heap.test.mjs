import { expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { dumpsIn, dumpWhenReady, startRun } from './start-run.mjs';

const JOBS = `
  const waiting = [];
  async function job() {
    await new Promise((resolve) => waiting.push(resolve)); // wait
  }
  for (let i = 0; i < 3000; i++) job();
  const fill = (share) => {
    const cache = [];
    while (require('node:v8').getHeapStatistics().used_heap_size < share * 128 * 2 ** 20) cache.push(new Array(20_000).fill(1.5));
    return cache;
  };
  process.stdin.on('end', () => process.exit(waiting.length === 3000 ? 7 : 1)).resume();
`;

function start(rest, ...options) {
  const command = [process.execPath, '--max-old-space-size=128', 'app.cjs'];
  return startRun(['--format', 'json', ...options, '--', ...command], `${JOBS} ${rest} console.log('ready');`);
}

test('a program whose heap is nearly full lives through a signal and its exit, with smaller dumps that say so', async () => {
  const run = start('globalThis.cache = fill(0.92);');
  await dumpWhenReady(run);
  run.child.stdin.end();
  const { code, stderr } = await run.ended;
  const smaller = {
    stacks: [
      {
        frames: [{ functionName: 'job', line: lineOf(JOBS, 'wait') }],
        leaf: { description: expect.stringContaining('3,000 calls') },
      },
    ],
    notes: [expect.stringContaining('too little for a whole dump')],
  };
  expect([code, ...dumpsIn(stderr)]).toMatchObject([7, smaller, smaller]);
});

test('a heap that is only full of garbage gives a whole dump', async () => {
  const { stacks } = await dumpWhenReady(start('fill(0.9);'));
  expect(stacks.filter(({ frames }) => frames.length > 0)).toHaveLength(3000);
});

test('where there is room for the tracker but not for a read of the heap, deep is left out, and the dump says so', async () => {
  const { stacks, notes } = await dumpWhenReady(start('globalThis.cache = fill(0.72);', '--deep'));
  expect(stacks.filter(({ frames }) => frames.length > 0)).toHaveLength(3000);
  expect(notes).toEqual([expect.stringContaining('too nearly full')]);
});

test('a source file whose syntax tree would not fit is not parsed', async () => {
  const { stacks } = await dumpWhenReady(
    start(`globalThis.cache = fill(0.6); function unused() { ${'a(b);'.repeat(300_000)} }`),
  );
  expect(stacks[0].frames).toMatchObject([{ functionName: 'job', line: lineOf(JOBS, 'wait') }]);
});
