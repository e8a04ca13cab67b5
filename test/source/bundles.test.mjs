import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { formatTree } from '../../dist/format/tree.js';
import { CLI, runNode, writeFiles } from '../support/program.mjs';

const PROJECT = {
  'package.json': '{}',
  'node_modules/lock/package.json': '{ "version": "1.2.3" }',
  'node_modules/lock/index.js': `export class Lock {
    waiting = [];
    async take() { await new Promise((resolve) => this.waiting.push(resolve)); }
  }`,
  'vendor/retry.js': 'export async function retry(work) { await work(); }',
  'app.js': `import { Lock } from 'lock';
    import { retry } from './vendor/retry.js';
    const lock = (globalThis.lock = new Lock());
    async function save() { await lock.take(); }
    retry(save);
    globalThis.padding = '${'x'.repeat(200)}';`,
};

function bundled(options) {
  const cwd = writeFiles(PROJECT);
  buildSync({ entryPoints: ['app.js'], absWorkingDir: cwd, bundle: true, outfile: 'out.js', ...options });
  return cwd;
}

async function dumpOf(cwd, file) {
  return JSON.parse((await runNode([CLI, 'run', '--format', 'json', file], { cwd })).stderr);
}

test("in a bundle, the map's sources and its ignoreList say whose a frame or an object is", async () => {
  const cwd = bundled({ sourcemap: true });
  const map = JSON.parse(readFileSync(join(cwd, 'out.js.map'), 'utf8'));
  const ignoreList = [map.sources.indexOf('vendor/retry.js')];
  writeFileSync(join(cwd, 'out.js.map'), JSON.stringify({ ...map, ignoreList }));
  const [{ frames, leaf }] = (await dumpOf(cwd, 'out.js')).stacks;
  expect(frames.map((frame) => frame.package)).toEqual(['third-party code', null, 'lock']);
  expect(leaf.description).toContain('lock 1.2.3');
});

test('a minified line with no map has its column, a short excerpt and a note', async () => {
  const cwd = bundled({ minify: true });
  const dump = await dumpOf(cwd, 'out.js');
  const { column, source } = dump.stacks[0].frames.at(-1);
  expect(source).toMatch(/await new Promise.*…$/);
  expect(source.length).toBeLessThanOrEqual(82);
  expect(formatTree(dump)).toContain(`out.js:1:${column}\n`);
  expect(dump.notes).toEqual([expect.stringMatching(/^No source map covers .*out\.js/)]);
});

const ORIGINAL = [
  'async function getToken() {',
  '  await new Promise((resolve) => (globalThis.held = resolve));',
  '}',
  'async function GET() {',
  '  await getToken();',
  '}',
  'GET();',
];
const PROMISE = ['new Promise(r=>globalThis.held=r)', 2, 9];

/** A script from its pieces, each with the original line and column that it is mapped to. */
function minified(pieces) {
  const digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  const encode = (rest) => (rest < 32 ? digits[rest] : digits[32 + (rest % 32)] + encode(rest >> 5));
  const mappings = pieces.map(([, line, column], index) => {
    const [before, lastLine, lastColumn] = pieces[index - 1] ?? ['', 1, 1];
    const steps = [before.length, 0, line - lastLine, column - lastColumn];
    return steps.map((step) => encode(Math.abs(step) * 2 + Number(step < 0))).join('');
  });
  const map = { version: 3, sources: ['route.js'], sourcesContent: [ORIGINAL.join('\n')], mappings: mappings.join() };
  const url = `data:application/json;base64,${btoa(JSON.stringify(map))}`;
  return `${pieces.map(([text]) => text).join('')}\n//# sourceMappingURL=${url}`;
}

// As SWC maps them: the start of the copy to the call, and the call of the copy to the end of the function.
test.each([
  [
    'as a function',
    [['async function()', 5, 9], ['{', 1, 27], ['await ', 2, 3], PROMISE, ['}()', 3, 1]],
    ['GET:5', 'getToken:2'],
  ],
  ['as an expression', [PROMISE], ['GET:5']],
])('the caller of a function that was inlined %s keeps its name and line', async (_, copy, expected) => {
  const pieces = [['0;(', 7, 1], ['async function()', 4, 1], ['{', 4, 22], ['await ', 5, 3], ...copy, ['})()', 7, 1]];
  const [{ frames, leaf }] = (await dumpOf(writeFiles({ 'out.cjs': minified(pieces) }), 'out.cjs')).stacks;
  const label = ({ functionName, line }) => `${functionName}:${line}`;
  expect(frames.map(label)).toEqual(expected);
  expect(label(leaf.origin.findLast(({ hidden }) => !hidden))).toBe('getToken:2');
});
