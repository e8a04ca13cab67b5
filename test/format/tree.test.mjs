import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { render } from '../../dist/format/render.js';
import { formatTree } from '../../dist/format/tree.js';
import { context, CWD, dump, dumpFullOf, finding, frame, leaf, range, shop, stack } from './dumps.mjs';

const treeOf = (stacks, options) => formatTree(dump(stacks), { mainWait: false, ...options });

test('findings come first, then the task at the cause, then the others', () => {
  expect(formatTree(shop())).toBe(`\
✖ never settles: main → save (app.js:9)
  Nothing can resolve the promise made at app.js:7.

task  ✖ never settles
╠ main at app.js:20
║ └ await save();
╠ save at app.js:9
║ └ await opened;
╚ promise, made at app.js:7

task "checkout", tenant=acme, waiting 1.9 s, started at app.js:40
╠ checkout at app.js:31
║ └ await Promise.all(items.map(reserve));
╚ Promise.all, 3 of 5 pending
  └─ 3 tasks, waiting 1.9 s
     ╠ Stock.reserve at app.js:12
     ║ ├ await using lease = await pool.lease();  (line 10)
     ║ └ await sleep(backoff);
     ╚ timer, fires in 58 s`);
});

test.each(['tree', 'flat'])('the ASCII %s has the same lines and no other characters', (format) => {
  const text = render([shop()], format, { ascii: true });
  expect(text).toMatch(/^x never settles: main -> save[\n -~]+$/);
  expect(text.split('\n')).toHaveLength(render([shop()], format).split('\n').length);
});

test.each(['tree', 'flat'])('colour adds nothing but colour to the %s form', (format) => {
  const coloured = render([shop()], format, { color: true });
  expect(coloured).toContain('\x1b[31m');
  expect(stripVTControlCharacters(coloured)).toBe(render([shop()], format));
});

test.each(['tree', 'flat', 'json', 'html'])("a program's text cannot steer the terminal in the %s form", (format) => {
  const text = render([dumpFullOf('a\x1b[2Jb\rc\x9bd\u202ee\u2028f\x07\ud800')], format);
  expect(text).not.toMatch(/[^\P{Cc}\n]|[\u202e\u2028]|\p{Cs}/u);
  expect(text).toMatch(/a\\+u001b\[2Jb\\+rc\\+u009bd/);
});

test('a name with a line break stays on its line', () => {
  expect(treeOf([stack(1, [frame('f')], null, { name: 'a\n✖ b' })])).toBe('task "a\\n✖ b"\n╚ f at app.js:1');
});

test('a very long source line is cut', () => {
  expect(treeOf([stack(1, [frame('f', 1, { source: 'x'.repeat(5000) })])])).toContain(`└ ${'x'.repeat(160)}...\n`);
});

test('an empty dump says that nothing waits, unless a note may know better', () => {
  expect(treeOf([])).toBe('No tasks are waiting.');
  expect(formatTree(dump([], [], { notes: ['No tracker.'] }))).toBe('No tasks were found.\n\nnote: No tracker.');
});

test('paths are relative only where they can be clicked', () => {
  const stacks = [stack(1, [frame('f'), frame('g', 2, { file: `${CWD}-old/lib.js` })])];
  expect(treeOf(stacks)).toContain(`f at app.js:1\n╠ g at ${CWD}-old/lib.js:2`);
  expect(formatTree(dump(stacks, [], { cwd: '/elsewhere' }))).toContain(`f at ${CWD}/app.js:1`);
});

test('hidden frames are shown only on request, and counted when there is nothing else', () => {
  const internal = frame('read', 5, { file: 'node:fs', hidden: true });
  expect(treeOf([stack(1, [frame('f'), internal])])).not.toContain('read');
  expect(treeOf([stack(1, [frame('f'), internal])], { hidden: true })).toContain('╠ read at node:fs:5');
  expect(treeOf([stack(1, [internal, internal])])).toContain('2 hidden frames');
});

test('a frame that is not at an await, or whose line is not exact, says so', () => {
  const frames = [
    frame('a', 1, { kind: 'then' }),
    frame('b', 2, { kind: 'return' }),
    frame(null, 9, { topLevel: true }),
    frame(null, 3, { approximate: true }),
  ];
  expect(treeOf([stack(1, frames, null)])).toBe(`\
task
╠ a at app.js:1  (callback, yet to run)
╠ b at app.js:2  (returned a promise)
╠ <top level> at app.js:9
╚ <anonymous> at app.js:3  (start of the function; the exact line is unknown)`);
});

test('a context shows its members and the generator behind it', () => {
  const rows = stack(0, [frame('rows', 4, { kind: 'yield', source: 'yield row;' })], null);
  const contexts = [
    context('for-of', { isAsync: true, variableName: 'row', line: 8, innerStack: rows }),
    context('using', { variableName: 'all', children: [context('entry', { description: 'Lease' })] }),
  ];
  const stacks = [stack(1, [frame('copy', 9, { contexts, source: 'await write(row);', locals: { row: '7' } })])];
  expect(treeOf(stacks)).toBe(`\
task
╠ copy at app.js:9
║ ├ for await row  (line 8)
║ │ ╚ rows at app.js:4  (paused at yield)
║ │   └ yield row;
║ ├ using all
║ │ └ Lease
║ └ await write(row);
║     row = 7
╚ timer`);
  expect(treeOf(stacks, { contexts: false })).not.toContain('for await');
  expect(render([dump(stacks)], 'flat')).toContain('holds using all\n          holds Lease');
});

test('a frame that waits in the head of its loop shows that line once', () => {
  const source = 'for await (const row of rows) {';
  const loop = frame('copy', 8, { source, contexts: [context('for-of', { line: 8, source })] });
  expect(treeOf([stack(1, [loop])])).toBe(`task\n╠ copy at app.js:8\n║ └ ${source}\n╚ timer`);
});

test('the line that made a wait is shown, unless a frame has shown it', () => {
  const made = frame('open', 7, { source: 'return new Promise(queue);' });
  const lost = leaf('promise', 'promise made at app.js:7', [], { origin: [made] });
  expect(treeOf([stack(1, [frame('f')], lost)])).toMatch(/╚ promise made at app.js:7\n {2}└ return new Promise/);
  expect(treeOf([stack(1, [made], lost)]).match(/new Promise/g)).toHaveLength(1);
});

test('a handle that a task opened does not read as what it waits on', () => {
  const stacks = [stack(1, [frame('main')]), stack(2, [], leaf('server'), { spawnedBy: 1 })];
  expect(treeOf(stacks)).toContain('╚ timer\n  └╌ spawned: server');
});

test('a frame that is closing a resource shows the resource, and not the line where V8 puts the hidden await', () => {
  const lease = context('using', { line: 2, source: 'await using lease = take();', isExiting: true });
  const stacks = [stack(1, [frame('f', 5, { source: 'log();', contexts: [lease] })])];
  expect(treeOf(stacks)).toContain('║ └ await using lease = take();  (line 2, exiting now)\n╚ timer');
  expect(render([dump(stacks)], 'flat')).toContain('holds await using lease = take(); [line 2, exiting now]');
});

test('a spawned task comes after those that are waited on, unless it is stuck', () => {
  const stacks = [
    stack(1, [frame('main')], leaf('all', 'Promise.all', [4])),
    stack(2, [frame('idle')], null, { spawnedBy: 1 }),
    stack(3, [frame('stuck')], null, { spawnedBy: 1 }),
    stack(4, [frame('member')]),
  ];
  const text = formatTree(dump(stacks, [finding('never-settles', 'cause', 3)]));
  expect(text.match(/\w+(?= at )/g)).toEqual(['main', 'stuck', 'member', 'idle']);
});

test('a task that waits on itself says so', () => {
  expect(treeOf([stack(1, [frame('f')], leaf('task', 'task', [1]))])).toContain('[1] f at app.js:1, this same task');
});

test('a spawned task hangs from its starter by a dashed line', () => {
  expect(treeOf([stack(1, [frame('main')]), stack(2, [frame('poll', 2)], null, { spawnedBy: 1 })])).toContain(
    '╚ timer\n  └╌ spawned task\n     ╚ poll at app.js:2',
  );
});

test('a task with two waiters is drawn once, and referred to by number', () => {
  const waiter = (id, name) => stack(id, [frame(name)], leaf('all', 'Promise.all', [3]));
  const text = treeOf([waiter(1, 'a'), waiter(2, 'b'), stack(3, [frame('shared')])]);
  expect(text).toContain('└─ [2] task\n     ╠ shared at app.js:1');
  expect(text).toMatch(/╠ b at app.js:1\n╚ Promise.all\n {2}└─ \[2\] shared at app.js:1, shown above$/);
});

test('a handle that the program waits on is named before those that are merely open', () => {
  const stacks = [...range(9).map((id) => stack(id, [], leaf('server'))), stack(9, [frame('get')], leaf('http'))];
  const findings = stacks.map(({ id, leaf: { kind } }) => finding('keeps-alive', `${kind} ${id}`, id));
  expect(formatTree(dump(stacks, findings))).toMatch(/\n\n● keeps alive: http 9\n● keeps alive: server 0\n/);
});

test('a task does not repeat the labels of the one above it', () => {
  const stacks = [
    stack(1, [frame('main')], leaf('all', 'all', [2]), { labels: { tenant: 'acme' } }),
    stack(2, [frame('part')], null, { labels: { tenant: 'acme', shard: '3' } }),
  ];
  expect(treeOf(stacks).match(/task.*/g)).toEqual(['task, tenant=acme', 'task, shard=3']);
});

test('a fault in reading a task is shown with it', () => {
  const stacks = [stack(1, [frame('f')], null, { error: 'glue "pool" threw' }), stack(2, [frame('f')], null)];
  expect(treeOf(stacks)).toContain('could not be read in full (1 of 2): glue "pool" threw');
});

test('the gravest findings lead, and a flood of them does not push the tasks out of sight', () => {
  const findings = [
    finding('keeps-alive', 'server', 1),
    ...range(50).map((index) => finding('never-settles', `cause ${index}`, 1)),
    ...range(2).map(() => finding('deadlock', 'ring', 1)),
  ];
  const lines = formatTree(dump([stack(1, [frame('f')])], findings)).split('\n');
  expect(lines[0]).toBe('✖ deadlock (2 times): ring');
  expect(lines[2]).toBe('✖ never settles: cause 0');
  expect(lines.slice(0, 22).join('\n')).toMatch(/and 4\d more findings like these[^]*f at app/);
});

test.each([
  [40, '40 ms'],
  [999.7, '1.0 s'],
  [59_700, '1 min'],
  [200_000, '3 min 20 s'],
  [7_500_000, '2 h 5 min'],
  [273_600_000, '3 d 4 h'],
])('%d ms reads as %s', (waitingMs, words) => {
  expect(treeOf([stack(1, [frame('f')], null, { waitingMs })])).toContain(`task, waiting ${words}\n`);
});

test('the flat form reads like error.stack, innermost frame first', () => {
  const text = render([shop()], 'flat');
  expect(text).toContain('  promise, made at app.js:7\n    at save (app.js:9:3)\n    at main (app.js:20:3)\n');
  expect(text).toContain('3 tasks, awaited by [2], waiting 1.9 s\n  timer, fires in 58 s\n    at Stock.reserve (');
});

test('each of several dumps has a heading', () => {
  const text = render([dump([]), dump([], [], { pid: 7, threadId: 2, script: `${CWD}/job.js` })], 'tree');
  expect(text.match(/^==.*/gm)).toEqual(['== process 41 ==', '== process 7, thread 2 (job.js) ==']);
});
