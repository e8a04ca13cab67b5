import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dumpOfHeapSnapshot } from '../../dist/api/heap-file.js';
import { viewOf } from './deep.mjs';

const SOURCE = `
async function query() { // query
  await new Promise((resolve) => setTimeout(resolve, 1e6).unref());
}
async function main() { // main
  await Promise.all([query()]);
}
async function lost() { // lost
  await (globalThis.never = new Promise(() => {}));
}
main(), lost();
setImmediate(() => console.log(require('node:v8').writeHeapSnapshot()));`;

const folder = mkdtempSync(join(tmpdir(), 'taskscope-test-'));
let path, text;
beforeAll(() => {
  writeFileSync(join(folder, 'app.cjs'), SOURCE);
  path = join(folder, execFileSync(process.execPath, ['app.cjs'], { cwd: folder, encoding: 'utf8' }).trim());
  text = readFileSync(path, 'utf8');
});
afterAll(() => rmSync(folder, { recursive: true }));

function dumpOfCopy(contents) {
  writeFileSync(join(folder, 'copy'), contents);
  return dumpOfHeapSnapshot(join(folder, 'copy'));
}

test("a file gives the tasks at their functions' first lines, and says that the lines are not exact", () => {
  const dump = viewOf(dumpOfHeapSnapshot(path, { locals: true }), SOURCE);
  expect(dump.below(dump.at('main'))).toEqual([dump.at('query')]);
  expect(dump.at('query')).toMatchObject({ frames: [{ approximate: true }], leaf: { kind: 'timer' } });
  expect(dump.findings).toMatchObject([{ kind: 'never-settles', stackIds: [dump.at('lost').id] }]);
  expect(dump.notes.join()).toMatch(/line where each function starts.*does not name local variables/);
  expect(path).toContain(`.${dump.process.pid}.0.`);
});

test('a file that went through a Windows shell reads like a clean one', () => {
  const { stacks } = dumpOfHeapSnapshot(path);
  const marked = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le']) expect(dumpOfCopy(Buffer.from(marked, encoding)).stacks).toEqual(stacks);
});

test.each([
  ['"reactions_or_result"', "a promise's reactions"],
  ['"promise_capability_default_re', "a promise's resolvers"],
  ['"parameters_and_registers"', ''],
  ['"system / PromiseReaction"', "a promise's reactions"],
  ['"system / PromiseCapability"', 'Promise.all'],
])('a V8 that has renamed %s is refused, and nothing is guessed', (name, what) => {
  expect(() => dumpOfCopy(text.replaceAll(name, name.replace(/\w/, 'New$&')))).toThrow(`unknown shape for ${what}`);
});

test('a truncated file says so', () => {
  expect(() => dumpOfCopy(text.slice(0, text.length / 2))).toThrow('truncated');
});
