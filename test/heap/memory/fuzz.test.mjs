import { join } from 'node:path';
import { expect, test } from 'vitest';
import { READS_MEMORY, startTarget } from '../../attach/target.mjs';
import { runNode } from '../../support/program.mjs';

const TARGET = `import { createServer } from 'node:net';
  const waiters = (globalThis.waiters = new Map());
  async function* rows() { yield await new Promise((resolve) => waiters.set(waiters.size, { resolve })); }
  async function read() { for await (const row of rows()) console.log(row); }
  for (let count = 0; count < 50; count++) void Promise.all([read(), forever().finally(ready)]);
  createServer().listen(0, '127.0.0.1', ready);`;

test.runIf(READS_MEMORY).each([
  ['the symbols', 'elf', 60],
  ['the heap', 'heap', 6],
])(
  'damaged bytes in %s give a refusal or a dump, in a heap of 300 MiB',
  async (_, part, rounds) => {
    const target = await startTarget(TARGET);
    const args = [target.pid, part, process.env.SEED ?? '1', process.env.ROUNDS ?? String(rounds)];
    const { stdout, stderr } = await runNode([
      '--max-old-space-size=300',
      join(import.meta.dirname, 'read-damaged.mjs'),
      ...args,
    ]);
    expect(stderr).toBe('');
    const outcomes = JSON.parse(stdout);
    // The first round has no damage. Some of the others must have had an effect.
    expect(outcomes[0]).toBeGreaterThan(100);
    expect(new Set(outcomes).size).toBeGreaterThan(1);
  },
  600_000,
);
