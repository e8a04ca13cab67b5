import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFlat } from '../../dist/format/flat.js';
import { outlineOf } from '../../dist/format/outline.js';
import { FORMATS } from '../../dist/format/names.js';
import { render } from '../../dist/format/render.js';
import { formatTree } from '../../dist/format/tree.js';
import { arbitraryDump } from './arbitrary-dump.mjs';
import { dump, finding, frame, leaf, range, stack, UNKNOWN } from './dumps.mjs';

const treeOf = (stacks, options) => formatTree(dump(stacks), { mainWait: false, ...options });
const headlines = (text) => text.match(/^(\d[\d,]* )?tasks?\b.*/gm);

test('a thousand alike tasks are one entry, which sums up how they differ', () => {
  const stacks = range(1000).map((id) =>
    stack(id, [frame('job', 3, { locals: { id: `${id % 2}` } })], leaf('timer'), {
      name: `job ${id}`,
      labels: id < 10 ? { tenant: 'acme' } : {},
      waitingMs: 1000 + id,
    }),
  );
  expect(treeOf(stacks)).toBe(`\
1,000 tasks "job 0", "job 1", "job 2" and 997 more, tenant=acme (10 tasks), waiting 1.0 s to 2.0 s
╠ job at app.js:3
║     id = 0 | 1
╚ timer`);
  expect(headlines(treeOf(stacks, { group: false }))).toHaveLength(1000);
});

test('tasks at different lines, on different kinds of leaf or with a few different names stay apart', () => {
  const stacks = [
    stack(1, [frame('f', 1)]),
    stack(2, [frame('f', 2)]),
    stack(3, [frame('f', 1)], leaf('socket')),
    stack(4, [frame('f', 1)], leaf('timer'), { name: 'a' }),
    stack(5, [frame('f', 1)], leaf('timer'), { name: 'b' }),
  ];
  expect(headlines(treeOf(stacks))).toEqual(['task', 'task', 'task', 'task "a"', 'task "b"']);
});

test('a stuck task is not folded with healthy ones that look the same', () => {
  const stacks = range(5).map((id) => stack(id, [frame('f')]));
  const text = formatTree(dump(stacks, [finding('never-settles', 'cause', 3)]));
  expect(headlines(text)).toEqual(['task  ✖ never settles', '4 tasks']);
});

test('one odd wait is not lost among many that differ only by a number', () => {
  const words = [...range(100).map((id) => `GET http://cache/${id}`), 'GET http://billing/'];
  const text = treeOf(words.map((description, id) => stack(id, [frame('get')], leaf('http', description))));
  expect(text).toContain('GET http://billing/');
  expect(text.split('\n').length).toBeLessThan(8);
});

test.each([
  [
    ['timer, fires in 1 min 5 s', 'timer, fires in 900 ms', 'timer, fires in 58 s'],
    'timer, fires in 900 ms to 1 min 5 s',
  ],
  [
    ['Promise.all, 9 of 2,000 pending', 'Promise.all, 1,200 of 2,000 pending'],
    'Promise.all, 9 to 1,200 of 2,000 pending',
  ],
  [
    ['socket to db:5432 is idle', 'socket to db:5433 is idle'],
    'socket to db:5432 is idle\n  socket to db:5433 is idle',
  ],
  [['pid 7 to exit', 'pid 9 to exit'], 'pid 7 to exit\n  pid 9 to exit'],
])('amounts that differ become a range, and numbers that name something do not: %j', (descriptions, expected) => {
  const text = treeOf(descriptions.map((description, id) => stack(id, [frame('f')], leaf('any', description))));
  expect(text.split('╚ ')[1]).toBe(expected);
});

test('a recursion 10,000 deep is a few lines', () => {
  const stacks = [stack(1, [frame('main'), ...range(10_000).map((n) => (n % 2 ? frame('odd', 3) : frame('even', 2)))])];
  expect(treeOf(stacks)).toBe(`\
task
╠ main at app.js:1
╠ even at app.js:2
╠ odd at app.js:3
╠ … the 2 frames above, 5,000 times in all
╚ timer`);
  expect(formatFlat(dump(stacks))).toContain(`\
    at odd (app.js:3:3)
    at even (app.js:2:3)
    ... the 2 frames above, 5,000 times in all
    at main (app.js:1:3)`);
});

test('recursions of different depths are alike', () => {
  const stacks = [5, 900].map((depth) => stack(depth, Array(depth).fill(frame('retry'))));
  expect(treeOf(stacks)).toBe('2 tasks\n╠ retry at app.js:1\n╠ … the frame above, 5 to 900 times in all\n╚ timer');
});

test('a recursion with no fixed pattern keeps its two ends', () => {
  const turns = fc.sample(fc.constantFrom('list', 'item', 'value'), { seed: 1, numRuns: 5000 });
  const text = treeOf([stack(1, [frame('parse'), ...turns.map((name) => frame(name)), frame('token')])]);
  expect(text).toMatch(/^task\n╠ parse [^]*… 4,9\d\d more frames of \w+, \w+, \w+\n[^]*╠ token .*\n╚ timer$/);
  expect(text.split('\n').length).toBeLessThan(60);
});

test('a recursion through 10,000 combinators is a few lines', () => {
  const levels = range(10_000).map((id) => stack(id, [frame('walk')], leaf('all', 'Promise.all', [id + 1])));
  expect(treeOf([...levels, stack(10_000, [frame('read', 2)])])).toBe(`\
task
╠ walk at app.js:1
╚ Promise.all
  └─ 9,999 tasks, nested 9,999 levels deep
     ╠ walk at app.js:1
     ╚ Promise.all
       └─ task
          ╠ read at app.js:2
          ╚ timer`);
});

test('frames that were not captured are counted, and not taken for a recursion', () => {
  const stacks = [1, 2, 7].map((depth) => stack(depth, Array(depth).fill(UNKNOWN)));
  expect(treeOf(stacks)).toBe('3 tasks\n╠ <unknown>  (1 to 7 frames, not captured)\n╚ timer');
  expect(treeOf([stack(1, [frame('f'), UNKNOWN])])).toContain('╠ f at app.js:1\n╠ <unknown>  (not captured)\n');
});

test('captured tasks come before those that were not', () => {
  const stacks = [...range(9).map((id) => stack(id, [UNKNOWN])), stack(9, [frame('f')])];
  expect(headlines(treeOf(stacks))).toEqual(['task', '9 tasks']);
});

test('a chain of 10,000 different tasks is printed in every format, and its lines stay short', () => {
  const chain = dump(range(10_000).map((id) => stack(id, [frame('f', id)], leaf('all', '', id ? [id - 1] : []))));
  for (const format of FORMATS) expect(render([chain], format).length).toBeGreaterThan(10_000);
  const lines = formatTree(chain).split('\n');
  expect(lines.filter((line) => line.includes('╠ f at'))).toHaveLength(10_000);
  expect(lines.filter((line) => line.length > 120)).toEqual([]);
});

test('a fan-out 100,000 wide is printed in every format', () => {
  const [ids, frames] = [range(100_000, 1), [frame('job', 2)]];
  const wide = dump([stack(0, [frame('main')], leaf('all', 'all', ids)), ...ids.map((id) => stack(id, frames))]);
  const [tree, flat, json, html, pprof] = FORMATS.map((format) => render([wide], format));
  for (const text of [tree, flat, html]) expect(text).toContain('100,000 tasks');
  expect(JSON.parse(json).stacks).toHaveLength(100_001);
  expect(pprof.length).toBeLessThan(1000);
});

test('in any dump, each task is counted once and each reference leads to a numbered entry', () => {
  const below = (view) => [view, ...(view.children ?? []).flatMap(below)];
  fc.assert(
    fc.property(arbitraryDump, fc.boolean(), fc.boolean(), (any, group, hidden) => {
      const views = outlineOf(any, { group, hidden }).tasks.flatMap(below);
      const entries = views.filter((view) => !('to' in view));
      // Tasks that only pass through a package are joined into one.
      const whole = outlineOf(any, { group, hidden, foldPackages: false }).tasks.flatMap(below);
      expect(whole.reduce((sum, { count = 0 }) => sum + count, 0)).toBe(any.stacks.length);
      const ids = entries.flatMap(({ stacks }) => stacks.map(({ id }) => id));
      expect(new Set(ids).size).toBe(ids.length);
      const sources = (list) =>
        new Set(list.flatMap(({ frames = [] }) => frames.filter(({ user }) => user).map(({ place }) => place)));
      expect(sources(entries)).toEqual(sources(whole));
      const numbered = entries.filter(({ linked }) => linked).map(({ number }) => number);
      expect(numbered).toEqual(expect.arrayContaining(views.flatMap(({ to }) => to ?? [])));
      expect(formatTree(any, { group, hidden }) + formatFlat(any, { group, hidden })).not.toMatch(/undefined|null|NaN/);
    }),
    { seed: 1, numRuns: 300 },
  );
});
