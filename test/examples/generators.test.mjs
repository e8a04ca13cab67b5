import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, runNode, writeFiles } from '../support/program.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const outputIn = (page) => /```text\n([^]*?)```/.exec(read(page))[1];

test('the example prints every level with its line, as its page shows', async () => {
  const { stdout, stderr } = await runNode(['--import', 'tsx', 'examples/generators/app.ts']);
  expect(stderr).toBe('');
  // A native DisposableStack also tells that an entry is a callback.
  expect(stdout.replace(', callback)', ')')).toBe(outputIn('docs/generators.md'));

  const lines = read('examples/generators/app.ts').split('\n');
  const held = lines.flatMap((text, index) =>
    /^ +(using|cleanup\.)/.test(text) ? `${text.trim()}  (line ${index + 1}` : [],
  );
  expect(held).toHaveLength(6);
  for (const text of held) expect(stdout).toContain(text);
});

function jobQueue(more = {}) {
  const blocks = [...read('docs/glue.md').matchAll(/```js\n(\/\/ (\S+\.mjs)\n[^]*?)```/g)];
  return writeFiles({ ...Object.fromEntries(blocks.map(([, code, name]) => [name, code])), ...more });
}

test("the glue page's program prints the deadlock that the page shows", async () => {
  const { stderr } = await runNode([CLI, 'run', 'app.mjs'], { cwd: jobQueue() });
  const timeless = (text) => text.replace(/waiting [\d.]+ m?s/, '').trim();
  expect(timeless(stderr)).toBe(timeless(outputIn('docs/glue.md')));
  expect(stderr).toContain('✖ deadlock');
});

test("the glue page's queue works without taskscope, and its jobs can be extracted with it", async () => {
  const cwd = jobQueue({
    'alone.mjs': `
      import { JobQueue } from './job-queue.mjs';
      const queue = new JobQueue('sums');
      console.log(await Promise.all([1, 2, 3].map((number) => queue.add(async () => number * 2).done)));`,
    'look.mjs': `
      import { extract, track } from 'taskscope';
      track();
      const { frames, leaf } = extract((await import('./app.mjs')).job);
      console.log(frames.filter(({ hidden }) => !hidden).map(({ functionName }) => functionName), leaf.kind);`,
  });
  expect((await runNode(['alone.mjs'], { cwd, env: { FORCE_COLOR: '0' } })).stdout).toBe('[ 2, 4, 6 ]\n');
  expect((await runNode(['look.mjs'], { cwd, env: { FORCE_COLOR: '0' } })).stdout).toBe(
    "[ 'sendOrder', 'sendReceipt' ] queue\n",
  );
});
