import { expect, test } from 'vitest';
import { runNode, writeFiles } from '../support/program.mjs';

const check = (files) => runNode(['.ci/imports.mjs', writeFiles(files)]);

test.each([
  ['a type', `import type { A } from './a.js';`],
  ['an inline type', `type A = import('./a.js').A;`],
  ['a lazy load', `loadOwn('model/a.js');`],
  ["a thread's entry point", `startOwnThread(loadExpression('model/a.js'));`],
])('a ring of imports through %s is refused', async (_, back) => {
  const { code, stderr } = await check({ 'model/a.ts': `import { b } from './b.js';`, 'model/b.ts': back });
  expect([code, stderr]).toEqual([1, 'A ring: model/a.ts → model/b.ts → model/a.ts\n']);
});

test('an import is allowed from an earlier folder, and refused from a later one', async () => {
  const down = await check({ 'model/a.ts': '', 'cli/b.ts': `import '../model/a.js';` });
  const up = await check({ 'model/a.ts': `import '../cli/b.js';`, 'cli/b.ts': '' });
  expect([down.code, up.code, up.stderr]).toEqual([0, 1, 'model/a.ts imports cli/b.ts, from a later folder\n']);
});

test.each(['engine', 'heap', 'track'])(
  'built-in glue may not import from %s, though the registry may',
  async (folder) => {
    const { code, stderr } = await check({
      [`${folder}/a.ts`]: '',
      'glue/registry.ts': `import '../${folder}/a.js';`,
      'glue/runtime/b.ts': `import type { A } from '../../${folder}/a.js';`,
    });
    expect(code).toBe(1);
    expect(stderr).toBe(
      `glue/runtime/b.ts imports ${folder}/a.ts, but built-in glue may use only what a \`Wait\` gives\n`,
    );
  },
);
