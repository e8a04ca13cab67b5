import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { READS_MEMORY, startTarget } from '../../attach/target.mjs';
import { CLI, ROOT, runNode, startNode, writeFiles } from '../../support/program.mjs';
import { randomProgram } from '../../support/random-program.mjs';

const onLinux = test.runIf(READS_MEMORY);
const byText = (a, b) => a.localeCompare(b);

/** Each task, with its frames and all that it waits on. Ids differ between two dumps, so the tasks stand in for them. */
function tasksIn({ stacks }) {
  const byId = new Map(stacks.map((stack) => [stack.id, stack]));
  const placesOf = ({ frames }) =>
    frames.map((each) => `${each.kind} ${each.functionName} ${each.file}:${each.line}:${each.column}`);
  const describe = (stack) => {
    const below = (stack.leaf?.waitsOn ?? []).map((id) => placesOf(byId.get(id)).join(' > ')).sort(byText);
    return [...placesOf(stack), stack.leaf?.kind, stack.leaf?.description, ...below].join(' > ');
  };
  return stacks.map(describe).sort(byText);
}

onLinux('memory gives every task, frame and holder that a snapshot does for random programs', async () => {
  const programs = fc.sample(randomProgram, {
    seed: Number(process.env.SEED ?? 4),
    numRuns: Number(process.env.PROGRAMS ?? 60),
  });
  const files = Object.fromEntries(programs.map(({ source }, index) => [`${index}.mjs`, source]));
  const target = startNode(
    ['--inspect-port=0', join(ROOT, 'test/heap/run-together.mjs'), 'stay', ...Object.keys(files)],
    { cwd: writeFiles(files) },
  );
  await target.printed(/ready/);
  const dump = async (way) =>
    JSON.parse((await runNode([CLI, 'attach', String(target.child.pid), '--via', way, '--format', 'json'])).stdout);
  const [memory, snapshot] = [await dump('memory'), await dump('inspector')];
  expect(snapshot.stacks.length).toBeGreaterThan(programs.length);
  // These programs keep every resolver, so they leave no task that is garbage.
  expect(tasksIn(memory)).toEqual(tasksIn(snapshot));
  expect(memory.findings).toEqual(snapshot.findings.map((finding) => ({ ...finding, stackIds: expect.any(Array) })));
});

onLinux('each way in which V8 stores a name, a text or a field is read, beside data that is left out', async () => {
  const many = Array.from({ length: 80 }, (_, index) => `v${index}`);
  const target = await startTarget(
    `globalThis.ballast = Array.from({ length: 70_000 }, (_, id) => ({ id, tags: [id] }));
    const wait = async (keep) => await new Promise(keep); // wait
    const dictionary = { gone: 1 }; delete dictionary.gone;
    const wide = {}; for (const key of 'abcdefgh') wide[key] = 0;
    const sparse = [], byKey = new Map([[1, 2]]), members = new Set(), weak = new WeakMap(), owner = {};
    class Base { #own; constructor() { void wait((resolve) => (this.#own = resolve)); } }
    class Dérivé extends Base {}
    export const derived = new Dérivé();
    const keepers = [(r) => (dictionary.entry = r), (r) => (wide.last = r), (r) => (sparse[1e7] = r),
      (r) => byKey.set('k', r), (r) => members.add(r), (r) => weak.set(owner, r), (r) => (globalThis.loose = r),
      (r) => (wide[Symbol('hidden')] = r.bind(null, 1)), (r) => (ballast[60_000].tags[1] = r)];
    for (const keep of keepers) void wait(keep);
    function crowded() { let ${many.join(', ')}; void wait((resolve) => (v77 = resolve)); return () => [${many.join(', ')}]; }
    function blocks() { let count = 1; { let flag = true, inBlock; void wait((r) => (inBlock = r)); return () => [count++, flag, inBlock]; } }
    class Pool {
      max = 1e10; used = Array.from({ length: 2000 }, () => ({})); ratio = 0.5; waiters = [];
      acquire() { return new Promise((resolve) => this.waiters.push(resolve)); }
    }
    const pool = new Pool(); void (async () => await pool.acquire())(); // pool
    globalThis.kept = [crowded(), blocks(), () => [dictionary, wide, sparse, byKey, members, weak, owner, pool]];
    ready();`,
    { via: null },
  );
  const [memory, snapshot] = [await target.dump('--via', 'memory'), await target.dump('--via', 'inspector')];
  const holdersIn = (dump) =>
    [...dump.all('wait'), ...dump.all('pool')].map(({ leaf }) => leaf.description).sort(byText);
  const holders = holdersIn(memory);
  expect(holders).toEqual(holdersIn(snapshot));
  expect(holders).toHaveLength(13);
  expect(holders.join('\n')).toMatch(/ballast\[60000]\.tags/);
  expect(holders.join('\n')).toMatch(/2,000 used/);
});
