// @module-tag one-node
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { CLI, runNode } from '../support/program.mjs';
import { afterTest } from '../support/test-end.mjs';
import { startTarget } from './target.mjs';

test('the dump of a parent names each Node process below it, and no other child or argument', async () => {
  const target = await startTarget(
    `import { fork, spawn } from 'node:child_process';
    spawn('cat');
    const child = fork('worker.cjs', ['hunter2']).on('message', () => console.log('child', child.pid, 'ready'));`,
    { files: { 'worker.cjs': `process.on('message', () => {}).send('up');` } },
  );
  const [, child] = await target.printed(/child (\d+)/);
  const { notes } = JSON.parse((await target.attach('--format', 'json')).stdout);
  expect(notes.filter((note) => note.includes('taskscope attach'))).toEqual([
    `It has a Node process below it, worker.cjs: taskscope attach ${child}`,
  ]);
});

test('the refusal of a shell names the Node process that it runs', async () => {
  const shell = spawn('sh', ['-c', `"$0" -e "console.log(process.pid); process.stdin.resume()"; :`, process.execPath]);
  afterTest(() => void shell.stdin.end());
  const child = Number.parseInt(await once(shell.stdout, 'data'));
  const { code, stderr } = await runNode([CLI, 'attach', String(shell.pid)]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`below it: taskscope attach ${child}\n`)]);
});
