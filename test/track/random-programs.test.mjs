import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROOT, runNode, writeFiles } from '../support/program.mjs';
import { randomProgram } from '../support/random-program.mjs';
import { describeDump, describeGraph } from '../support/wait-tree.mjs';

// One process runs them all, which is why they are sampled and not shrunk. The shortest failure is the one reported.
const programs = fc
  .sample(randomProgram, { seed: Number(process.env.SEED ?? 20_261), numRuns: Number(process.env.PROGRAMS ?? 300) })
  .sort((a, b) => a.source.length - b.source.length);

const runs = {};
const run = (mode) => (runs[mode] ??= runPrograms(mode));

async function runPrograms(mode) {
  const files = Object.fromEntries(programs.map(({ source }, index) => [`${index}.mjs`, source]));
  const args = [join(ROOT, 'test/support/run-programs.mjs'), mode, ...Object.keys(files)];
  const { stdout, stderr } = await runNode(args, { cwd: writeFiles(files) });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test.each([
  ['full', 'when the event loop turns'],
  ['cut', 'at any point'],
])('the tree of a random program is exactly its wait graph (%s: the journal is read %s)', async (mode) => {
  const results = await run(mode);
  for (const [index, { source, roots }] of programs.entries()) {
    expect(describeDump(results[index].dump), source).toEqual(describeGraph(roots));
    expect(results[index].dump.findings, source).toEqual([]);
  }
});

test('work that is not captured has the same tree, however often the finished part of it is shed', async () => {
  const [seldom, often] = await Promise.all(['spent', 'shed'].map(run));
  const treeOf = ({ dump }) =>
    JSON.stringify(dump.stacks, (key, value) => (/^(id|\w+Ms)$/.test(key) ? undefined : value));
  expect(seldom.filter(({ dump }) => dump.stacks.some(({ frames }) => frames.length > 1))).not.toEqual([]);
  for (const [index, { source }] of programs.entries())
    expect(treeOf(often[index]), source).toBe(treeOf(seldom[index]));
});

test('a random program logs the same events in the same order with the tracker and without it', async () => {
  const [bare, full, sampled] = await Promise.all(['untracked', 'full', 'sampled'].map(run));
  const eventsOf = (results) => results.map(({ events }) => events);
  expect(eventsOf(bare).flat().length).toBeGreaterThan(programs.length);
  expect(eventsOf(full)).toEqual(eventsOf(bare));
  expect(eventsOf(sampled)).toEqual(eventsOf(bare));
});
