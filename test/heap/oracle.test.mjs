import { basename, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROOT, runNode, writeFiles } from '../support/program.mjs';
import { randomProgram } from '../support/random-program.mjs';

const sources = fc
  .sample(randomProgram, { seed: Number(process.env.SEED ?? 4), numRuns: Number(process.env.PROGRAMS ?? 60) })
  .map(({ source }) => source)
  .sort((a, b) => a.length - b.length);

const byText = (a, b) => a.localeCompare(b);

test('the heap reader and the tracker give the same frames and edges for random programs', async () => {
  const files = Object.fromEntries(sources.map((source, index) => [`${index}.mjs`, source]));
  const cwd = writeFiles(files);
  const run = async (mode) => {
    const { stdout, stderr } = await runNode([join(ROOT, 'test/heap/run-together.mjs'), mode, ...Object.keys(files)], {
      cwd,
    });
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  };
  // V8 lays out promises differently while hooks are on, so the heap is read after a run of each kind.
  const [hooked, bare] = await Promise.all([run('tracked'), run('untracked')]);
  const expected = waitsByFile(hooked.tracked);
  expect([...expected.values()].flat().length).toBeGreaterThan(sources.length * 5);
  for (const dump of [hooked.heap, hooked.merged, bare.heap]) {
    const found = waitsByFile(dump);
    for (const [file, source] of Object.entries(files)) expect(found.get(file), source).toEqual(expected.get(file));
    expect(dump.findings).toEqual([]);
  }
});

/** For each frame: its place, and all that it waits on. */
function waitsByFile({ stacks }) {
  const byId = new Map(stacks.map((stack) => [stack.id, stack]));
  // In the heap, a race of one is a promise that follows another.
  const passesOn = (leaf) => ['task', 'race'].includes(leaf.kind) && stacksBelow(leaf).length === 1;
  const skip = (stack) => (!stack.frames.some(isInHeap) && passesOn(stack.leaf) ? stacksBelow(stack.leaf)[0] : stack);
  const stacksBelow = (leaf) => [...new Set(leaf.waitsOn.map((id) => skip(byId.get(id))))];
  const describe = (frames, leaf) => {
    const below = stacksBelow(leaf)
      .map((stack) => describe(stack.frames.filter(isInHeap), stack.leaf))
      .sort(byText);
    const places = frames.map(({ kind, line }) => `${kind} ${line}`);
    return [...places, passesOn(leaf) ? below[0] : `${leaf.kind}(${below.join(', ')})`].join(' > ');
  };
  const waits = new Map();
  for (const stack of stacks) {
    const frames = stack.frames.filter(isInHeap);
    for (const [index, { file }] of frames.entries()) {
      waits.set(
        basename(file),
        [...(waits.get(basename(file)) ?? []), describe(frames.slice(index), stack.leaf)].sort(byText),
      );
    }
  }
  return waits;
}

/** A function that has returned is gone from the heap, and a `then` that is given resolvers leaves no code there. */
function isInHeap({ hidden, kind, source }) {
  return !hidden && kind !== 'return' && !source.includes('.then(done, failed)');
}
