import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkWritable, writeOutput } from '../../dist/output/write-output.js';
import { runNode, startNode, writeFiles } from '../support/program.mjs';

const WRITER = new URL('../../dist/output/write-output.js', import.meta.url);
const MIB = 2 ** 20;

/** The arguments of a Node that writes a mebibyte. Its look at `process.stdout` makes a pipe non-blocking. */
const writing = (target) => [
  '--input-type=module',
  '--eval',
  `import { writeOutput } from '${WRITER.href}';
   process.stdout;
   try { writeOutput(${JSON.stringify(target)}, 'x'.repeat(${MIB})); } catch (error) { console.error(error.message); }`,
];

describe.skipIf(process.platform !== 'linux')('on Linux', () => {
  test('a file is replaced by one that only its owner can read, and no draft is left', () => {
    const folder = writeFiles({ 'dump.json': 'old' });
    const path = join(folder, 'dump.json');
    writeOutput(path, 'new');
    expect(fs.readFileSync(path, 'utf8')).toBe('new');
    expect(fs.statSync(path).mode & 0o777).toBe(0o600);
    expect(fs.readdirSync(folder)).toEqual(['dump.json']);
  });

  test('a write that fails midway leaves the old file as it was', () => {
    const cwd = writeFiles({ 'dump.json': 'old' });
    const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, ...writing('dump.json')];
    const { stderr } = spawnSync('sh', limited, { cwd, encoding: 'utf8' });
    expect(stderr).toContain('cannot write to dump.json: the file would be too large\n');
    expect(fs.readdirSync(cwd)).toEqual(['dump.json']);
    expect(fs.readFileSync(join(cwd, 'dump.json'), 'utf8')).toBe('old');
  });

  test('a full disk is named as the cause', () => {
    expect(() => writeOutput('/dev/full', 'x')).toThrow('cannot write to /dev/full: the disk is full');
  });

  test('a link stays a link, even when it leads to no file yet', () => {
    const folder = writeFiles({});
    fs.symlinkSync('today.json', join(folder, 'latest.json'));
    writeOutput(join(folder, 'latest.json'), 'new');
    expect(fs.readlinkSync(join(folder, 'latest.json'))).toBe('today.json');
    expect(fs.readFileSync(join(folder, 'today.json'), 'utf8')).toBe('new');
  });

  test('a named pipe is written to, not replaced', async () => {
    const path = join(writeFiles({}), 'pipe');
    execFileSync('mkfifo', [path]);
    checkWritable(path);
    const [text] = await Promise.all([readFile(path, 'utf8'), runNode(writing(path))]);
    expect(text).toHaveLength(MIB);
    expect(fs.statSync(path).isFIFO()).toBe(true);
  });

  test.each([1, '-', '/dev/stdout', '/dev/fd/1'])('all of a long dump gets through a pipe named %s', async (target) => {
    expect((await runNode(writing(target))).stdout).toHaveLength(MIB);
  });

  test.each([
    ['missing/dump.json', 'its folder does not exist'],
    ['file/dump.json', /its folder does not exist|a part of its path is not a folder/],
    ['.', 'it is a folder'],
    ['x'.repeat(300), 'the name is too long'],
  ])('a target that cannot be written is found before any work: %#', (name, cause) => {
    expect(() => checkWritable(join(writeFiles({ file: '' }), name))).toThrow(cause);
  });
});

test('a reader that goes away is no error', async () => {
  const { child, ended } = startNode(writing(1));
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test('checking a target changes nothing', () => {
  const folder = writeFiles({ 'old.json': 'old' });
  checkWritable(join(folder, 'old.json'));
  checkWritable(join(folder, 'new.json'));
  expect(fs.readdirSync(folder)).toEqual(['old.json']);
  expect(fs.readFileSync(join(folder, 'old.json'), 'utf8')).toBe('old');
});
