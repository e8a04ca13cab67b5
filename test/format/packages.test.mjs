import { expect, test } from 'vitest';
import { formatTree } from '../../dist/format/tree.js';
import { CWD, dump, finding, frame, leaf, stack } from './dumps.mjs';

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
╠ run at node_modules/.pnpm/node_modules/execa/x.js:5
╠ wait at node_modules/.pnpm/node_modules/execa/x.js:5
║ └ wait();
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
