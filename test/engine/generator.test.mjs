import { runInNewContext, runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { readGenerator } from '../../dist/engine/generator.js';

const compile = (source, options) => runInThisContext(source, { filename: '/made/up.js', ...options });

test('tells apart a generator that is created, suspended, running and closed', () => {
  const generator = compile('(function* (read) { yield; yield read(); })')(() => readGenerator(generator).state);
  const states = [readGenerator(generator).state];
  generator.next();
  states.push(readGenerator(generator).state, generator.next().value);
  generator.next();
  expect([...states, readGenerator(generator).state]).toEqual(['created', 'suspended', 'running', 'closed']);
});

test.each([
  '(function*(){yield})',
  '(function* (a, b = 2, { c } = {}, ...d) { yield; })',
  '(function* (a = ") {", b = /\\)/, c = (() => 1)() /* ) { */) { yield; })',
  '(async function* (a = String(1)) { await 0; yield; })',
  '(class { static #p = 1; static *[String("m")](a = String(this.#p)) { yield super.x; } static f = this.m.bind(this) }).f',
])('knows that %s has not started, and then that it has', (source) => {
  const generator = compile(source)();
  expect(readGenerator(generator).state).toBe('created');
  generator.next();
  expect(readGenerator(generator).state).toBe('suspended');
});

test('gives the places that a call site gives, in a shifted script too', () => {
  const source = `({ async *\n  named(site) { site(new Error()); \r\n   await 0; } }).named`;
  const { prepareStackTrace } = Error;
  let callSite;
  Error.prepareStackTrace = (_, sites) => sites[0];
  const generator = compile(source, { lineOffset: 10, columnOffset: 5 })((error) => (callSite = error.stack));
  generator.next();
  Error.prepareStackTrace = prepareStackTrace;
  expect(readGenerator(generator)).toMatchObject({
    isAsync: true,
    site: {
      script: 'file:///made/up.js',
      line: 13,
      column: 4,
      functionName: 'named',
      functionLine: callSite.getEnclosingLineNumber(),
      functionColumn: callSite.getEnclosingColumnNumber(),
    },
  });
});

test('lists live variables, with the inner of two that share a name, and none of the closure', () => {
  const source = '(outer => function* (a) { let b = 1; { let b = {}; yield b; } return outer; })(7)';
  const receiver = {};
  const generator = runInNewContext(source).call(receiver, 10n);
  const { value } = generator.next();
  const view = readGenerator(generator);
  expect([...view.variables.keys()]).toEqual(['a', 'b']);
  expect(view.variables.get('a')).toBe(10n);
  expect(view.variables.get('b')).toBe(value);
  expect(view.blocks.map((block) => block.get('b'))).toEqual([1, value]);
  expect(view.receiver).toBe(receiver);
});

test('leaves out a variable that has no value yet, and keeps the others', () => {
  const generator = compile('(function* (a) { yield; let b = 1; const c = () => b; return [a, c]; })')(7);
  generator.next();
  expect([...readGenerator(generator).variables].filter(([, value]) => value !== undefined)).toEqual([['a', 7]]);
});

test('sees yield* through a comment', () => {
  const generators = ['yield /* all */ * [1]', 'yield /* one */ [1]'].map((body) =>
    compile(`(function* () { ${body} })`)(),
  );
  expect(generators.map((each) => (each.next(), readGenerator(each).isDelegating))).toEqual([true, false]);
});

test('runs no getter of a variable', () => {
  const read = [];
  const error = Object.defineProperty(new Error('x'), 'stack', { get: () => read.push('stack') });
  const generator = compile('(function* (...held) { const [a, b] = held; yield; })')(error, {
    get splice() {
      return read.push('splice');
    },
  });
  generator.next();
  expect(readGenerator(generator).variables.get('a')).toBe(error);
  expect(read).toEqual([]);
});

test('refuses what is no generator', () => {
  expect(() => readGenerator([].values())).toThrow('Expected a generator object');
});

test.each([
  'yield* x',
  'a = yield * x',
  'return yield*x',
  'String(1, yield* x)',
  'if (yield* x);',
  'const b = [yield* x]',
])('knows that "%s" delegates, and that it does not without the star', (statement) => {
  for (const head of ['function*', 'async function*']) {
    for (const body of [statement, statement.replace('*', ' ')]) {
      const generator = compile(`(${head} (x, a) { ${body} })`)([1]);
      generator.next();
      expect(readGenerator(generator)).toMatchObject({ isDelegating: body === statement, isIdle: body !== statement });
    }
  }
});
