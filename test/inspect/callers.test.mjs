import { join } from 'node:path';
import { expect, test } from 'vitest';
import { getOrigin, getStack, getTrace } from '../../dist/inspect/index.js';
import { evaluate, ROOT } from '../support/program.mjs';
import { load } from './load.mjs';

const IMPORT = `import { getContext, getOrigin, getStack, getTrace } from '${join(ROOT, 'dist/inspect/index.js')}';`;
const run = (body, options) =>
  evaluate(`${IMPORT}\nconst print = (value) => console.log(JSON.stringify(value));\n${body}`, options);

test('a frame names its package, module, class and function', async () => {
  const frame = await run(
    `const who = () => getOrigin();
class Alpha {
  hello() { return who(); }
}
class Beta extends Alpha {}
const frame = new Beta().hello();
print({ ...frame, isAlpha: frame.classRef === Alpha, text: String(frame) });`,
    { name: 'lib/test.mjs', files: { 'package.json': '{"name":"tests"}', 'lib/package.json': '{"type":"module"}' } },
  );
  expect(frame).toEqual({
    path: expect.stringMatching(/^\/.*\/lib\/test\.mjs$/),
    package: 'tests',
    module: 'test',
    line: 5,
    column: 20,
    className: 'Alpha',
    functionName: 'hello',
    location: 'test:5 > Alpha.hello()',
    fqn: 'tests.test.Alpha',
    isAsync: false,
    source: 'hello() { return who(); }',
    context: null,
    contextLine: null,
    isAlpha: true,
    text: 'test:5 > Alpha.hello()',
  });
});

test('every kind of member is in the class whose body holds it', async () => {
  const seen = await run(`const seen = [];
const note = () => { const { className, functionName, classRef } = getOrigin(); seen.push([className, functionName, classRef?.name]); };
class Outer {
  static { note(); }
  static shared = note();
  field = note();
  constructor() { note(); this.#secret(); }
  #secret() { note(); }
  static make() { note(); }
  get size() { note(); }
  set size(value) { note(); }
  each() { [1].forEach(() => note()); }
  nest() { class Inner { run() { note(); } } new Inner().run(); }
}
const outer = new Outer();
Outer.make(); outer.size; outer.size = 1; outer.each(); outer.nest();
Outer.prototype.added = function added() { note(); };
outer.added();
print(seen);`);
  const inOuter = [null, null, null, 'constructor', '#secret', 'make', 'size', 'size', null];
  expect(seen).toEqual([
    ...inOuter.map((name) => ['Outer', name, 'Outer']),
    ['Inner', 'run', 'Inner'],
    [null, 'added', null],
  ]);
});

test('classRef tells apart two classes of one name, and is null for a class that was made twice', async () => {
  const found = await run(`const one = () => class Same { static where() { return getStack()[0]; } };
const other = () => class Same { static where() { return getStack()[0]; } };
const [a, b] = [one(), other()];
const before = [a.where().classRef === a, b.where().classRef === b];
const again = one();
print([...before, again.where().classRef, a !== again]);`);
  expect(found).toEqual([true, true, null, true]);
});

test('the stack goes on through the functions that await, whatever the program did to Error', async () => {
  const [stack, origin] = await run(`Error.stackTraceLimit = 0;
Error.prepareStackTrace = () => { throw new Error('not yours'); };
async function inner() { await new Promise(process.nextTick); return [getStack(), getOrigin()]; }
async function middle() { return (await Promise.all([inner()]))[0]; }
async function outer() { return await middle(); }
const [stack, origin] = await outer();
print([stack.slice(0, 3).map((frame) => [frame.functionName, frame.isAsync]), origin.location]);`);
  expect(stack).toEqual([
    ['inner', false],
    ['middle', true],
    ['outer', true],
  ]);
  expect(origin).toBe('app:6 > middle()');
});

test('a built-in is no caller, and a callback of a promise has none', async () => {
  const found = await run(`const who = () => [getOrigin()?.functionName ?? null, getContext()?.functionName ?? null];
function mapper() { return [1].map(who)[0]; }
Promise.resolve().then(who).then((none) => print([mapper(), none]));`);
  expect(found).toEqual([
    ['mapper', 'mapper'],
    [null, null],
  ]);
});

test('context gives that many lines on each side, as far as the file goes', () => {
  const { frames } = load(`${IMPORT}\nexport const frames = [0, 2].map((context) =>\n\tgetStack({ context })[0]);\n`);
  expect(frames[0]).toMatchObject({ context: ['\tgetStack({ context })[0]);'], contextLine: 3 });
  expect(frames[1]).toMatchObject({
    context: [IMPORT, expect.stringMatching(/^export/), expect.any(String)],
    contextLine: 1,
  });
  expect(() => getStack({ context: -1 })).toThrow('Expected context to be a whole number from 0, got -1');
});

test('code from eval has no path', () => {
  // oxlint-disable-next-line typescript/no-implied-eval
  const frame = new Function('ask', 'return ask()')(() => getOrigin());
  expect(frame).toMatchObject({ path: null, module: null, package: null, classRef: null, location: '<anonymous>:3' });
});

test('internal and protected say how close the caller is', async () => {
  const files = {
    'package.json': '{"name":"app"}',
    'node_modules/lib/package.json': '{"name":"lib","exports":"./base.mjs"}',
    'node_modules/lib/base.mjs': `${IMPORT}
export class Base {
  guarded() { const context = getContext(); return [context.internal, context.protected]; }
  own() { return this.guarded(); }
}
export const friend = () => new Base().guarded();`,
  };
  const found = await run(
    `import { Base as Parent, friend } from 'lib';
class Middle extends Parent {}
class Child extends Middle { call() { return this.guarded(); } }
class Base { call() { return new Parent().guarded(); } }
class Stranger extends Base { call() { return new Parent().guarded(); } }
const Mixed = ((Super) => class extends Super { call() { return this.guarded(); } })(Parent);
print({ own: new Child().own(), friend: friend(), top: new Parent().guarded(),
  ...Object.fromEntries([Child, Base, Stranger, Mixed].map((Each) => [Each.name, new Each().call()])) });`,
    { files },
  );
  expect(found).toEqual({
    own: [true, true],
    friend: [true, false],
    top: [false, false],
    Child: [false, true],
    Base: [false, false],
    Stranger: [false, false],
    '': [false, true],
  });
});

test("a trace has the error's own frames, and not those that its message quotes", async () => {
  const source = `class Job {
  async run() { await null; throw new Error('failed:\\n' + new Error('inner').stack); }
}
async function main() { await new Job().run(); }
const error = await main().catch((caught) => caught);
error.stack += '\\nCaused by: Error\\n    at other (/other.js:1:1)';
const trace = getTrace(error, { context: 0 });
print([trace.map((frame) => frame.location).filter((text) => !text.startsWith('node:')), trace[0].classRef === Job, trace[1].context]);`;
  const [locations, isJob, context] = await run(source, { name: 'a (1) é/app.mjs' });
  expect(locations.slice(0, 2)).toEqual(['app:4 > Job.run()', 'app:6 > main()']);
  expect(locations.join()).not.toContain('other');
  expect([isJob, context]).toEqual([true, ['async function main() { await new Job().run(); }']]);
});

test('an error without a readable stack has no trace', () => {
  const guarded = Object.defineProperty(new Error('x'), 'stack', { get: () => expect.unreachable() });
  expect([guarded, {}, new Proxy(new Error('x'), {})].map((error) => getTrace(error))).toEqual([[], [], []]);
  expect(() => getTrace('text')).toThrow('Expected an error, got string');
});

test('frames are right in a file that Vitest compiled', () => {
  class Local {
    where() {
      return [getStack()[0], getTrace(new Error('here'))[0]]; // here
    }
  }
  for (const frame of new Local().where()) {
    expect(frame).toMatchObject({ className: 'Local', functionName: 'where', classRef: Local });
    expect(frame.source).toMatch(/\/\/ here$/);
  }
});

test('importing it loads no tracker and no parser, and leaves Error alone', async () => {
  const source = `
import { Session } from 'node:inspector';
const before = Error.prepareStackTrace;
await import('taskscope/inspect');
const session = new Session();
const urls = [];
session.connect();
session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
session.post('Debugger.enable');
const loaded = urls.filter((url) => /dist\\/(track|api|glue)\\/|node_modules\\//.test(url));
console.log(JSON.stringify([loaded, urls.some((url) => url.includes('dist/inspect/')), before === Error.prepareStackTrace]));`;
  expect(await evaluate(source)).toEqual([[], true, true]);
});
