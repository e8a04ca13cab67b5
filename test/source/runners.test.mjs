import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lineOf, readJson, ROOT, runNode, writeFiles } from '../support/program.mjs';

const TEST = `import { writeFileSync } from 'node:fs';
import * as inspect from '${join(ROOT, 'dist/inspect/index.js')}';

interface Unused {
  name: string;
}

class Base {
  /** Tells. */
  where(depth: number = 1): unknown[] {
    const frames = [inspect.getStack()[0], inspect.getTrace(new Error())[0]]; // asks
    return [...frames.map(({ location }) => location), frames[0].classRef === Base, inspect.getContext()?.protected];
  }
}
class Child extends Base {
  where() { return super.where(); }
}

test('reports', () => {
  const found = [...new Child().where(), String(inspect.signature(Base.prototype.where)), inspect.getDoc(Child.prototype.where)];
  writeFileSync('found.json', JSON.stringify(found));
}, 100_000);
`;

const JEST = {
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['babel-jest', { presets: ['@babel/preset-typescript'] }] },
};

test.for([
  ['Vitest', [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--globals']],
  ['Jest', ['--experimental-vm-modules', join(ROOT, 'node_modules/jest/bin/jest.js'), '--no-cache', '--runInBand']],
])('the maps that %s keeps in memory are found', async ([, args]) => {
  const cwd = writeFiles({
    'package.json': JSON.stringify({ type: 'module', jest: JEST }),
    'vitest.config.mjs': 'export default { test: { server: { deps: { external: [/dist/] } } } };',
    'a.test.ts': TEST,
  });
  const { code, stdout, stderr } = await runNode(args, { cwd });
  expect(code, stdout + stderr).toBe(0);
  const location = `a.test:${lineOf(TEST, 'asks')} > Base.where()`;
  expect(readJson(join(cwd, 'found.json'))).toEqual([
    location,
    location,
    true,
    true,
    '(depth: number = 1): unknown[]',
    'Tells.',
  ]);
});
