import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { evaluate, NODE_MAJOR } from '../support/program.mjs';
import { deepDump, PRELUDE } from './deep.mjs';

test('each of many calls that share one promise is at the await that it reached', async () => {
  const dump = await deepDump(`
    const shared = gate();
    async function branch(n) {
      if (n % 3 === 0) await shared; // first
      else await shared; // second
    }
    for (let n = 0; n < 30; n++) branch(n);`);
  expect([dump.all('first').length, dump.all('second').length]).toEqual([10, 20]);
  expect(dump.stacks.flatMap(({ frames }) => frames).filter(({ approximate }) => approximate)).toEqual([]);
});

test('calls in another context have exact lines too', async () => {
  const dump = await deepDump(`
    import vm from 'node:vm';
    const code = 'for (let n = 0; n < 9; n++) (async function inner() {\\n await null;\\n await gate();\\n })()';
    vm.runInNewContext(code, { gate }, 'other.js');`);
  const frames = dump.stacks.flatMap((stack) => stack.frames).filter(({ functionName }) => functionName === 'inner');
  expect(frames.map(({ line }) => line)).toEqual(Array(9).fill(3));
});

test('generators show their yield* delegates, and those that are finished or not started are left out', async () => {
  const dump = await deepDump(`
    function* inner() {
      yield 1; // inner
    }
    function* outer() {
      yield* inner(); // outer
    }
    for (let n = 0; n < 6; n++) keep(outer()).next();
    keep(outer());
    keep(outer()).return();
    async function* source() {
      await gate(); // source
    }
    async function* relay() {
      yield* source(); // relay
    }
    const relayed = relay();
    async function pull() {
      await relayed.next(); // pull
    }
    pull();
    async function* rows() {
      yield 1; // rows
    }
    async function loop() {
      for await (const row of rows())
        await gate(); // body
    }
    loop();`);
  expect(dump.all('outer').map(dump.route)).toEqual(Array(6).fill(['yield outer', 'yield inner']));
  expect(dump.route(dump.at('pull'))).toEqual(['await pull', 'await relay', 'await source']);
  expect(dump.at('rows').spawnedBy).toBe(dump.at('body').id);
  expect(dump.stacks).toHaveLength(9);
  expect(dump.findings).toEqual([]);
});

test('a request that is queued behind another waits for the same generator', async () => {
  const dump = await deepDump(`
    async function* slow() {
      await gate(); // slow
    }
    const shared = slow();
    async function pull() {
      await shared.next(); // pull
    }
    pull(), pull();`);
  expect(dump.all('pull').map(dump.below)).toEqual([[dump.at('slow')], [dump.at('slow')]]);
});

test('callbacks are frames at their own start, through bind and subclasses', async () => {
  const dump = await deepDump(`
    function parse() {} // parse
    function close() {} // close
    class Special extends Promise {}
    async function main() {
      await Special.resolve(gate()).then(parse.bind(null)).finally(close); // main
    }
    main();`);
  expect(dump.route(dump.at('main'))).toEqual(['await main', 'then close', 'then parse']);
  expect(dump.at('main').frames.at(-1).approximate).toBe(true);
});

test('combinators list the members that are pending, and the loser of a finished race is abandoned', async () => {
  const dump = await deepDump(`
    async function member() {
      await gate(); // member
    }
    async function join(name, finished) {
      await Promise[name]([member(), member(), ...finished]); // join
    }
    join('all', [1]), join('allSettled', [1, 2]), join('any', [Promise.reject(1)]), join('race', []);
    async function loser() {
      await gate(); // loser
    }
    Promise.race([loser(), undefined]), Promise.race([loser(), {}]), Promise.any([loser(), 1]);`);
  expect(
    dump
      .all('join')
      .map(({ leaf }) => leaf.description)
      .sort(),
  ).toEqual([
    'Promise.all, 2 of 3 pending',
    'Promise.allSettled, 2 of 4 pending',
    'Promise.any, 2 pending',
    'Promise.race, 2 pending',
  ]);
  expect(dump.all('join').flatMap(dump.below).map(dump.route)).toEqual(Array(8).fill(['await member']));
  expect(dump.all('member').some(({ abandoned }) => abandoned)).toBe(false);
  expect(dump.all('loser').map(({ abandoned }) => abandoned)).toEqual([true, true, true]);
});

test('async functions that were compiled to generators read as they were written', async () => {
  const written = `async function inner() {
      await null;
      await gate();
    }
    export async function outer() {
      await inner();
    }`;
  const { code } = transformSync(written, { target: 'es2015', sourcemap: 'inline', sourcefile: 'written.js' });
  const dump = await deepDump(`import { outer } from './built.mjs'; globalThis.gate = gate; outer();`, {
    files: { 'built.mjs': code },
  });
  const routes = dump.stacks.map(({ frames }) =>
    frames.map(({ kind, functionName, line }) => [kind, functionName, line]),
  );
  expect(routes).toEqual([
    [
      ['await', 'outer', 6],
      ['await', 'inner', 3],
    ],
  ]);
});

test.runIf(NODE_MAJOR >= 24)('a chain goes on through the built-ins that await', async () => {
  const dump = await deepDump(`
    async function slow() {
      await gate(); // slow
    }
    async function dispose() {
      const stack = new AsyncDisposableStack();
      stack.defer(slow);
      await stack.disposeAsync(); // dispose
    }
    async function collect() {
      await Array.fromAsync([1], slow); // collect
    }
    async function leave() {
      await using resource = { [Symbol.asyncDispose]: slow }; // leave
    }
    dispose(), collect(), leave();`);
  expect(dump.stacks.map((stack) => dump.route(stack).length)).toEqual([2, 2, 2]);
  expect(dump.all('slow')).toHaveLength(3);
  expect(dump.findings).toEqual([]);
});

test('an import that hangs leads to the top-level await behind it', async () => {
  const dump = await deepDump(
    `async function load() {
      await import('./first.mjs'); // load
    }
    globalThis.stall = () => (setImmediate(finish), gate());
    load();`,
    { files: { 'first.mjs': `import './second.mjs';`, 'second.mjs': '\nawait stall();' }, ending: ';' },
  );
  expect(dump.at('load').leaf.kind).toBe('module');
  expect(dump.below(dump.at('load')).map(({ frames: [frame] }) => [frame.file.slice(-10), frame.line])).toEqual([
    ['second.mjs', 2],
  ]);
  expect(dump.findings).toEqual([]);
});

test('variables are in a dump only when asked for, and no getter runs', async () => {
  const program = `
    async function login(password) {
      const session = { get id() { process.exit(3); } };
      await gate(); // login
      return [password, session];
    }
    login('hunter' + 2);`;
  const [plain, asked] = await Promise.all([deepDump(program), deepDump(program, { options: { locals: true } })]);
  expect(JSON.stringify(plain)).not.toContain('hunter2');
  expect(asked.at('login').frames[0].locals).toEqual({ password: "'hunter2'", session: '{ id: [Getter] }' });
});

test('reading the heap resumes nothing and rejects nothing, and the work finishes afterwards', async () => {
  const events = await evaluate(`${PRELUDE}
    const events = [];
    process.on('unhandledRejection', () => events.push('rejection'));
    const work = [1, 2, 3, 4, 5, 6].map(async (n) => { await gate(); events.push(n); });
    await null;
    events.push(snapshot({ deep: true }).stacks.length, extract(work[0], { deep: true }).frames.length);
    await new Promise(setImmediate);
    events.push('opening');
    for (const open of gates) open();
    await Promise.all(work);
    console.log(JSON.stringify(events));`);
  expect(events).toEqual([6, 1, 'opening', 1, 2, 3, 4, 5, 6]);
});

test('a function that a loader has put before the start of its script does not stop the read', async () => {
  const dump = await deepDump(`import { runInThisContext } from 'node:vm';
    keep(runInThisContext('() => {}', { filename: 'wrapped.js', lineOffset: -1, columnOffset: -40 }));
    (async () => await gate())(); // waits`);
  expect(dump.at('waits')).toBeDefined();
});
