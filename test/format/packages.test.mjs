import { expect, test } from 'vitest';
import { formatFlat } from '../../dist/format/flat.js';
import { formatTree } from '../../dist/format/tree.js';
import { CWD, dump, finding, frame, leaf, range, stack } from './dumps.mjs';

const inPackage = (name, functionName) =>
  frame(functionName, 5, { file: `${CWD}/node_modules/.pnpm/node_modules/${name}/x.js`, source: `${functionName}();` });

/** A call into a package, which waits on three tasks of its own. `more` changes the last of those. */
const spawning = (more = {}) => [
  stack(1, [frame('convert'), inPackage('execa', 'run'), inPackage('execa', 'wait')], leaf('all', 'all', [2, 3])),
  stack(2, [inPackage('execa', 'onError')], leaf('event', "'error' event")),
  stack(3, [inPackage('@io/read', 'read')], leaf('all', 'all', [4])),
  stack(4, [inPackage('execa', 'onExit')], leaf('process', 'child process cat'), more),
];

test('the work inside packages is one entry that says what it waits for in the end', () => {
  expect(formatTree(dump(spawning()), { mainWait: false })).toBe(`\
task
╠ convert at app.js:1
╠ … 2 calls in execa
╚ all
  └─ 3 tasks inside execa + @io/read, folded (--all shows each)
     ╚ child process cat
       'error' event`);
});

test.each([{ hidden: true }, { group: false }])('with %j, all of it is shown', (options) => {
  expect(formatTree(dump(spawning()), options)).toMatch(/└ run\(\);[^]*onError at[^]*onExit at/);
});

test.each([
  ["has the program's code", dump(spawning({ frames: [frame('onExit')] }))],
  ['was started by the program', dump(spawning({ origin: [frame('main')] }))],
  ['is the cause of a hang', dump(spawning(), [finding('never-settles', 'cause', 4, 3, 1)])],
])('a task that %s is not folded away', (_, saved) => {
  expect(formatTree(saved)).toMatch(/read at[^]*onExit at/);
});

test('a program that is itself in a package is shown in full', () => {
  const [first, ...rest] = spawning();
  const text = formatTree(
    dump([{ ...first, frames: first.frames.slice(1), origin: [inPackage('cli', 'main')] }, ...rest]),
  );
  expect(text).toMatch(/started at node_modules[^]*└ run\(\);[^]*onExit at/);
});

test('a task that a package started names the package, and not its line', () => {
  const handler = stack(1, [frame('route')], null, { origin: [inPackage('fastify', 'handle')] });
  expect(formatTree(dump([handler]))).toContain('task, started by fastify\n');
});

test('another waiter of a folded task is led to the fold', () => {
  const other = stack(5, [frame('other', 2)], leaf('task', 'task', [2]));
  expect(formatTree(dump([...spawning(), other]))).toContain('└─ 1 of [2] tasks inside execa + @io/read, shown above');
});

const calls = (name, count, more = {}) => range(count).map((index) => ({ ...inPackage(name, `f${index}`), ...more }));
const tree = (stacks, findings) => formatTree(dump(stacks, findings), { mainWait: false });

test('a run of calls in packages is one line, and the call that made the wait stays', () => {
  const frames = [
    ...calls('next', 31),
    frame('GET'),
    ...calls('@aws/a', 2),
    ...calls('@aws/b', 1),
    inPackage('knex', 'acquire'),
    ...calls('tarn', 3, { kind: 'then' }),
  ];
  const stacks = [stack(1, frames)];
  expect(tree(stacks)).toBe(`\
task
╠ … 31 calls in next
╠ GET at app.js:1
╠ … 3 calls in @aws/*
╠ acquire at node_modules/.pnpm/node_modules/knex/x.js:5
║ └ acquire();
╠ … 3 callbacks in tarn
╚ timer`);
  for (const whole of [formatFlat(dump(stacks)), formatTree(dump(stacks), { hidden: true })]) {
    expect(whole.match(/x\.js:5/g)).toHaveLength(frames.length - 1);
  }
});

test("a package's recursion counts every turn, and is folded inside a recursion of the program's", () => {
  const turns = (count, turn) => range(count).flatMap(() => turn);
  const deep = (id, count) => stack(id, [...turns(count, calls('koa', 2)), frame('route')]);
  expect(tree([deep(1, 3), deep(2, 40)])).toContain('2 tasks\n╠ … 6 to 80 calls in koa\n╠ route at');
  expect(tree([stack(1, turns(4, [frame('guard'), ...calls('koa', 2)]))])).toContain(
    '╠ guard at app.js:1\n╠ … 2 calls in koa\n╠ … the 3 frames above, 4 times in all',
  );
});

test("with none of the program's code, only the far end of a long stack is folded", () => {
  expect(tree([stack(1, calls('next', 40))])).toMatch(/^task\n╠ … 34 calls in next\n╠ f34 at/);
});

/** A route whose query runs inside two races of a package's, each against a timer. `more` changes the outer timer. */
const racing = (more = {}) => [
  stack(1, [frame('route'), ...calls('retry', 2)], leaf('race', 'race', [2, 3], { timeLimitMs: 5000 }), {
    name: 'GET /',
  }),
  stack(2, [], leaf('timer'), more),
  stack(3, calls('retry', 1), leaf('race', 'race', [4, 5])),
  stack(4, calls('retry', 1), leaf('event', 'abort')),
  stack(5, [frame('query', 9)], leaf('socket')),
  stack(6, [frame('log', 4)], leaf('file'), { spawnedBy: 3 }),
];

test("tasks that only pass through a package's races are one, which keeps the time limit", () => {
  expect(tree(racing())).toBe(`\
task "GET /"
╠ route at app.js:1
╠ … 3 calls in retry
╠ query at app.js:9
╚ socket; time limit in 5.0 s
  └╌ spawned task
     ╠ log at app.js:4
     ╚ file`);
  expect(formatFlat(dump(racing())).match(/race/g)).toHaveLength(2);
});

test.each([
  ["two of its members are the program's", racing({ frames: [frame('poll')] }), []],
  ['only its member is stuck', racing(), [finding('never-settles', 'why', 5)]],
])('a race stays when %s', (_, stacks, findings) => {
  expect(tree(stacks, findings)).toContain('╚ race');
});

test("packages' own tasks at the top are one entry, after the program's, and a named one stays", () => {
  const own = range(4, 2).map((id) => stack(id, calls('next', id), leaf('event'), { name: id === 5 ? 'GET /' : null }));
  const text = tree([...own, stack(6, [frame('poll')]), stack(7, [frame('route', 2)], leaf('promise'))]);
  expect(text).toMatch(/^task\n╠ route[^]*╠ poll[^]*task "GET \/"[^]*3 tasks inside next/);
});

test('what keeps the process alive is said once', () => {
  const long = `waiting for a connection, ${'and more '.repeat(6)}`;
  const origin = [frame('main', 7, { source: 'server.listen();' })];
  const stacks = [
    stack(1, [frame('main')], leaf('pool', long)),
    stack(2, [], leaf('server', 'server', [], { origin })),
  ];
  const findings = [finding('keeps-alive', long, 1), finding('keeps-alive', 'server (app.js:7)', 2)];
  expect(formatTree(dump(stacks, findings)).split('\n\n').at(-1)).toBe(`\
● keeps alive: the wait of main (app.js:1), shown above
● keeps alive: server (app.js:7)
  └ server.listen();`);
});

test('even one task that a package has spawned is folded', () => {
  const watcher = stack(2, calls('next', 2), leaf('event'), { spawnedBy: 1 });
  expect(tree([stack(1, [frame('route')]), watcher])).toMatch(/└╌ 1 spawned task inside next, folded .*\n +╚ event$/);
});
