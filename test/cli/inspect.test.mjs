import { join } from 'node:path';
import { expect, test } from 'vitest';
import { esbuild } from '../source/toolchains.mjs';
import { CLI, runNode, writeFiles } from '../support/program.mjs';

const POOL = `export class Pool {
  async acquire(key, { wait = true } = {}) {
    return key;
  }
  get size() {
    throw new Error('never run');
  }
}
export const limit = 3;
export default function* numbers() {}
`;
const FILES = {
  'package.json': '{"name":"app"}',
  'pool.mjs': POOL,
  'lib/legacy.js': "Object.assign(module.exports, { ['r' + 'un'](a) {} });\n",
  'node_modules/only-import/package.json': '{"exports":{"import":"./main.mjs"}}',
  'node_modules/only-import/main.mjs': 'export function imported() {}',
  'node_modules/only-require/package.json': '{"exports":{"require":"./main.js"}}',
  'node_modules/only-require/main.js': 'module.exports = class Whole {\n  part() {}\n};',
  'noisy.mjs':
    "console.log('hello', process.argv.length); setInterval(() => {}, 1000);\nexport const f = () => '\x1b[2J';",
  'throws.mjs': "throw new RangeError('at load');",
  'invalid.mjs': 'export class {',
  'exits.cjs': 'process.exit(0);',
  'waits.mjs': 'await new Promise(() => {});',
};
const inspect = (...args) => runNode([CLI, 'inspect', ...args], { cwd: writeFiles(FILES) });

test.for([
  ['pool.mjs', POOL],
  ['./pool.mjs:Pool.prototype.acquire', '  async acquire(key, { wait = true } = {}) {\n    return key;\n  }\n'],
  ['pool.mjs:Pool.prototype.size', "  get size() {\n    throw new Error('never run');\n  }\n"],
  ['lib/legacy:run', FILES['lib/legacy.js']],
  ['only-import:imported', 'export function imported() {}\n'],
  ['only-require:prototype.part', '  part() {}\n'],
  ['only-require:Whole.prototype.part', '  part() {}\n'],
  ['node:path:join', expect.stringMatching(/^ +join\(\.\.\.args\) \{/)],
  ['node:path', expect.stringContaining('module.exports =')],
])('it prints the source of %s', async ([target, stdout]) => {
  expect(await inspect(target)).toMatchObject({ code: 0, stdout, stderr: '' });
});

test.for([
  [':Pool.prototype.acquire', 'line:      2\nkind:      async method\nsignature: (key, { wait = true } = {})\n'],
  [':Pool.prototype.size', 'line:      5\nkind:      getter\nsignature: ()\n'],
  [':Pool', 'line:      1\nkind:      class\nsignature: ()\n'],
  [':default', 'line:      10\nkind:      generator function\nsignature: ()\n'],
  ['', 'line:      1\nkind:      module\n'],
])('--details describes pool.mjs%s', async ([name, rest]) => {
  const { stdout } = await inspect(`pool.mjs${name}`, '--details');
  expect(stdout.replace(/^file: {6}\/.*\/pool\.mjs\n/, '')).toBe(rest);
});

test('a compiled module is shown as it was written', async () => {
  const source = 'export function twice(value: number): number {\n  return value * 2;\n}\n';
  const cwd = writeFiles({ 'app.ts': source });
  const [bundle] = esbuild(cwd, { minify: true, format: 'cjs', outfile: 'app.cjs' });
  const print = async (...args) => (await runNode([CLI, 'inspect', ...args], { cwd })).stdout;
  expect([await print(bundle), await print(`${bundle}:twice`)]).toEqual([source, source]);
  expect(await print(`${bundle}:twice`, '--details')).toContain(join(cwd, 'app.ts'));
});

test("the module's output, timers and control characters stay out of the way", async () => {
  const stdout = "export const f = () => '\\u001b[2J';\n";
  expect(await inspect('noisy.mjs:f')).toMatchObject({ code: 0, stdout, stderr: 'hello 2\n' });
});

test.for([
  ['gone.mjs', 1, /can't find the module gone\.mjs/],
  ['pool.mjs:Pool.prototype.gone', 1, /there is no "gone". There is: acquire, constructor, size/],
  ['pool.mjs:limit', 1, /expected a function or a class, got number/],
  ['pool.mjs:Pool.toString', 1, /toString is native/],
  ['throws.mjs', 1, /can't load .*throws\.mjs: RangeError: at load/],
  ['invalid.mjs', 1, /can't load .*invalid\.mjs: SyntaxError/],
  ['exits.cjs', 1, /ended the process/],
  ['waits.mjs', 1, /waits for ever/],
  ['pool.mjs:', 2, /expected MODULE:NAME/],
  ['--details', 2, /expected one MODULE/],
])('%s gets a line that says what is wrong', async ([target, code, message]) => {
  const result = await inspect(target);
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(/^taskscope: .*\n$/) });
  expect(result.stderr).toMatch(message);
});

test('the help says that the module is run', async () => {
  expect((await inspect('--help')).stdout).toContain('This runs the module');
});
