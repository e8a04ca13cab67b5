import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runNode } from '../support/program.mjs';

const COMMANDS = {
  vitest: [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run'],
  jest: [join(ROOT, 'node_modules/jest/bin/jest.js')],
  'node-test': ['--import', 'tsx', '--import', 'taskscope/node-test', '--test', 'src/checkout.test.ts'],
};

const SENTENCE = 'the %s example prints the await that is three calls deep';
test.each(['vitest', 'jest'])(SENTENCE, { tags: ['one-node'] }, checkExample);
test.each(['node-test'])(SENTENCE, checkExample);

async function checkExample(name) {
  const cwd = join(ROOT, 'examples', name);
  const lines = readFileSync(join(cwd, 'src/checkout.ts'), 'utf8').split('\n');
  const line = lines.findIndex((text) => text.includes('await new Promise')) + 1;
  const { code, stdout, stderr } = await runNode(COMMANDS[name], {
    cwd,
    env: { NO_COLOR: '1', FORCE_COLOR: undefined },
  });
  expect(stdout + stderr).toMatch(/╠ checkout at [^]*╠ reserve at [^]*╠ Warehouse\.take at /);
  expect(stdout + stderr).toContain(`╠ Warehouse.take at src/checkout.ts:${line}\n`);
  expect(code).toBe(1);
}
