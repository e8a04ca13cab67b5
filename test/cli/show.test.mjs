import { closeSync, openSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { render } from '../../dist/format/render.js';
import { dump, frame, range, shop, stack } from '../format/dumps.mjs';
import { CLI, runNode, startNode, writeFiles } from '../support/program.mjs';

const env = { FORCE_COLOR: undefined };
const show = (...args) => runNode([CLI, 'show', ...args], { env });
const save = (contents) => join(writeFiles({ 'dump.json': contents }), 'dump.json');
const SHOP = JSON.stringify(shop());

test.each(['tree', 'flat', 'json', 'html'])('a saved dump is printed in the %s format', async (format) => {
  const result = await show(save(SHOP), '--format', format);
  expect(result).toMatchObject({ code: 0, stdout: render([shop()], format), stderr: '' });
});

test('a dump that went through a Windows shell is read from stdin', async () => {
  const { child, ended } = startNode([CLI, 'show', '--ascii', '-'], { env });
  child.stdin.end(Buffer.from(`\ufeff${SHOP}\r\n`, 'utf16le'));
  expect((await ended).stdout).toBe(render([shop()], 'tree', { ascii: true }));
});

test('the tasks in a heap snapshot are printed, and one that is cut short is refused', async () => {
  const cwd = writeFiles({
    'app.mjs': `
      import { writeHeapSnapshot } from 'node:v8';
      async function waitForReply() {
        await new Promise((resolve) => (globalThis.reply = resolve));
      }
      waitForReply();
      writeHeapSnapshot('heap.json');`,
  });
  await runNode(['app.mjs'], { cwd });
  const path = join(cwd, 'heap.json');
  expect((await show(path)).stdout).toMatch(/waitForReply at .*app.mjs:3 {2}\(start of the function/);
  truncateSync(path, 100_000);
  expect(await show(path)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^taskscope: .*(truncated|cut).*\n$/),
  });
});

test('several files go into one', async () => {
  const { stdout } = await show(save(SHOP), save(JSON.stringify(dump([], [], { pid: 7 }))), '--format', 'json');
  expect(stdout.match(/"pid":\d+/g)).toEqual(['"pid":41', '"pid":7']);
});

test.each([
  ['out.json', '{"version":1'],
  ['out.html', '<!doctype html>'],
  ['out.pprof', '\x1f\x8b'],
  ['out.txt', 'x never settles'],
])('the name %s sets the format', async (name, start) => {
  const path = join(writeFiles({}), name);
  expect(await show(save(SHOP), '--ascii', '-o', path)).toMatchObject({ code: 0, stdout: '' });
  expect(readFileSync(path, 'latin1').slice(0, start.length)).toBe(start);
});

test('forced colours go to stdout, and never into a file', async () => {
  const forced = { env: { FORCE_COLOR: '1', NO_COLOR: undefined } };
  const path = save(SHOP);
  expect((await runNode([CLI, 'show', path], forced)).stdout).toContain('\x1b[31m');
  await runNode([CLI, 'show', path, '-o', `${path}.txt`], forced);
  expect(readFileSync(`${path}.txt`, 'utf8')).toBe(render([shop()], 'tree'));
});

test.each([
  ['no such file', () => 'absent.json'],
  ['it is a folder', () => writeFiles({})],
  ['the dump is truncated', () => save(SHOP.slice(0, 300))],
  ['the dump has version 2', () => save('{"version":2,"stacks":[]}')],
  ['not a taskscope dump', () => 'package.json'],
])('a file that cannot be read gets one line that names it: %s', async (cause, make) => {
  const path = make();
  const { code, stdout, stderr } = await show(save(SHOP), path);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr.split('\n')).toEqual([expect.stringContaining(`taskscope: ${path}: ${cause}`), '']);
});

test('a file that is too large is refused before it is read', async () => {
  const path = save('{');
  truncateSync(path, 2 ** 31);
  expect((await show(path)).stderr).toContain('larger than 500 MiB');
});

test.each([
  [[], 'show needs a file'],
  [['x', '--format', 'xml'], '--format must be one of tree, flat, json, html, pprof, not "xml"'],
  [['x', '--output', ''], '--output needs the name of a file'],
  [['x', '--output', 'absent/out.json'], 'cannot write to absent/out.json: its folder does not exist'],
])('%j is a usage error', async (args, message) => {
  expect(await show(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('--help lists the options', async () => {
  expect(await show('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('--format FORMAT') });
});

test('a reader that leaves early, as head does, is no error', async () => {
  const path = save(JSON.stringify(dump(range(10_000).map((id) => stack(id, [frame('f', id)])))));
  const { child, printed, ended } = startNode([CLI, 'show', path]);
  await printed(/task/);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test.skipIf(process.platform !== 'linux').each([
  ['/dev/full', 'tree', 1, 'cannot write to stdout: the disk is full'],
  ['/dev/ptmx', 'pprof', 2, 'a pprof profile is binary: give --output FILE, or redirect the output'],
])('with %s as stdout, the %s format gets one line of error', async (device, format, code, message) => {
  const fd = openSync(device, 'w');
  const result = await runNode([CLI, 'show', save(SHOP), '--format', format], { stdio: ['ignore', fd, 'pipe'] });
  closeSync(fd);
  expect(result).toMatchObject({ code, stderr: `taskscope: ${message}\n` });
});

test('an unknown field that nests too deep for JSON is refused in one line, and passed over by the tree', async () => {
  const path = save(SHOP.replace('{', `{"later":${'['.repeat(200_000)}${']'.repeat(200_000)},`));
  const [json, tree] = await Promise.all([show(path, '--format', 'json'), show(path)]);
  // From Node 25 on, JSON.stringify takes any depth.
  if (json.code === 0) expect(json.stdout).toContain('"later":[[[');
  else expect(json.stderr).toBe('taskscope: the dump has a field that nests too deep to be written as JSON\n');
  expect(tree).toMatchObject({ code: 0, stdout: render([shop()], 'tree') });
});
