import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpOfHeapSnapshot } from '../../../dist/api/heap-file.js';
import { startTarget } from '../../attach/target.mjs';
import { CLI, runNode, writeFiles } from '../../support/program.mjs';
import { programOf, summaryOf } from './waits.mjs';

const WAITS = {
  full: `await pipeline(big(), output);`,
  ended: `await once(spent.resume(), 'close'); await once(spent, 'end');`,
};
const CAUSES = [
  'missed-event: the "end" event of spent (Readable). It has ended already, and does not emit "end" again.',
  'stall: the end of a pipeline through output (PassThrough). It is full, and nothing reads it.',
];
const causesIn = ({ findings }) =>
  findings
    .filter(({ kind }) => kind !== 'keeps-alive')
    .map(summaryOf)
    .sort();

test('attach and a saved heap give the same causes, and a heap with no numbers gives none', async () => {
  const target = await startTarget(`import { once } from 'node:events'; import { writeHeapSnapshot } from 'node:v8';
    const keep = (value) => ((globalThis.kept ??= []).push(value), value);
    const output = keep(new PassThrough()), spent = keep(Readable.from(['a']));
    ${programOf(WAITS)}
    setTimeout(() => {
      writeHeapSnapshot('numbers', { exposeNumericValues: true });
      writeHeapSnapshot('plain');
      ready();
    }, 50);`);
  expect(causesIn(await target.dump())).toEqual(CAUSES);
  expect(causesIn(dumpOfHeapSnapshot(join(target.cwd, 'numbers')))).toEqual(CAUSES);
  expect(causesIn(dumpOfHeapSnapshot(join(target.cwd, 'plain')))).toEqual([]);
});

test('a question whose input has ended is explained when the loop runs dry, though its task is garbage', async () => {
  const cwd = writeFiles({
    'app.mjs': `import { createInterface } from 'node:readline/promises';
      async function confirm() {
        const prompt = createInterface({ input: process.stdin });
        await prompt.question('Sure?');
        prompt.close();
      }
      await confirm();`,
  });
  const { stderr } = await runNode([CLI, 'run', 'app.mjs'], { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  expect(stderr).toMatch(/never settles: .*confirm.*\n.*Its input, stdin, has ended, and so it has closed already/);
});

test('a stalled pipe is explained when the loop runs dry, though no variable has any of its streams', async () => {
  const cwd = writeFiles({
    'app.mjs': `import { PassThrough, Readable } from 'node:stream';
      await new Promise((resolve) =>
        Readable.from(Array(100).fill('a')).pipe(new PassThrough({ objectMode: true })).on('finish', resolve));`,
  });
  const { stderr } = await runNode([CLI, 'run', 'app.mjs'], { cwd });
  expect(stderr).toMatch(/never settles: .*\n.*the "finish" event of a PassThrough\. It is full, and nothing reads it/);
});
