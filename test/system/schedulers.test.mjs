import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkTree, EFFECT, EFFECTION, HEAD, SAGA } from '../glue/schedulers/programs.mjs';
import { CLI, runNode, startNode } from '../support/program.mjs';

describe.each([
  ['effection@3.6', EFFECTION],
  ['effection@4.1', EFFECTION],
  ['effect@3.22', EFFECT],
  ['effect@4.2', EFFECT],
  ['redux-saga@1.5', SAGA],
])('%s', (release, library) => {
  const { stuck, healthy } = library;
  let cwd;
  beforeAll(async () => {
    cwd = mkdtempSync(join(tmpdir(), 'schedulers-'));
    const files = { 'package.json': '{}', 'stuck.mjs': HEAD + stuck, 'healthy.mjs': healthy };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    await promisify(execFile)('npm', ['install', '--no-audit', '--ignore-scripts', release], { cwd });
    return () => rmSync(cwd, { recursive: true, force: true });
  });
  const check = (json) => checkTree(json, library);

  test("under attach, the user's generators stand under their parents", async () => {
    const { child, printed } = startNode(['--inspect-port=0', 'stuck.mjs'], { cwd });
    await printed(/ready/);
    check((await runNode([CLI, 'attach', String(child.pid), '--format', 'json'])).stdout);
  });

  test('under run, they do the same', async () => {
    const { child, printed, ended } = startNode([CLI, 'run', '-o', 'dump.json', 'stuck.mjs'], { cwd });
    await printed(/ready/);
    child.kill('SIGINT');
    await ended;
    check(readFileSync(join(cwd, 'dump.json'), 'utf8'));
  });

  test('a program that ends with idle watchers prints nothing, and passes --strict', async () => {
    expect(await runNode([CLI, 'run', '--strict', 'healthy.mjs'], { cwd })).toMatchObject({ code: 0, stderr: '' });
  });
});
