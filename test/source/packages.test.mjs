import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { formatTree } from '../../dist/format/tree.js';
import { CLI, runNode, writeFiles } from '../support/program.mjs';

const TEXT = 'exports.wait = async function wait() { await new Promise(() => {}); };\n';
const mappedTo = (source) => {
  const map = { version: 3, sources: [source], sourcesContent: [TEXT], names: [], mappings: 'AAAA' };
  return `${TEXT}//# sourceMappingURL=data:application/json;base64,${btoa(JSON.stringify(map))}`;
};
// The file that runs, the source in its map, and then the frame's package and file.
const LAYOUTS = [
  ['node_modules/orm/a.js', '../../src/pool.ts', 'orm', 'node_modules/orm/src/pool.ts'],
  ['node_modules/orm/b.js', '../src/b.ts', 'orm', 'node_modules/orm/src/b.ts'],
  ['node_modules/orm/c.js', 'node_modules/inner/c.js', 'orm', 'node_modules/orm/node_modules/inner/c.js'],
  ['node_modules/@a/b/d.js', 'webpack://b/./d.ts', '@a/b', 'webpack://b/./d.ts'],
  ['dist/e.js', '../node_modules/orm/e.js', 'orm', 'node_modules/orm/e.js'],
  ['dist/f.js', '../src/f.ts', null, 'src/f.ts'],
  ['node_modules/.cache/g.js', '../../src/g.ts', null, 'src/g.ts'],
];

test('a frame belongs to the package of the file that runs, and a finding gives its version', async () => {
  const cwd = writeFiles({
    ...Object.fromEntries(LAYOUTS.map(([file, source]) => [file, mappedTo(source)])),
    'package.json': '{}',
    'node_modules/orm/package.json': '{ "version": "1.2.3" }',
    'src/pool.ts': 'const ownFile = true;',
    'app.js': LAYOUTS.map(([file]) => `void require('./${file}').wait();`).join('\n'),
  });
  const { stderr } = await runNode([CLI, 'run', '--format', 'json', 'app.js'], { cwd });
  const dump = JSON.parse(stderr);
  const frames = dump.stacks.map(({ frames: [first] }) => first);
  const shown = (file) => (file.startsWith(join(cwd, '/')) ? relative(cwd, file) : file);
  expect(frames.map((frame) => [frame.package, shown(frame.file)])).toEqual(LAYOUTS.map((row) => row.slice(2)));
  expect(frames[0]).toMatchObject({ packageVersion: '1.2.3', source: TEXT.trim() });
  expect(dump.findings[0].message).toContain('(node_modules/orm/src/pool.ts:1) in orm 1.2.3');

  const stacks = dump.stacks.filter((_, index) => index === 0 || index === 5);
  const old = JSON.stringify({ stacks, findings: [] }, (key, value) => (key === 'package' ? undefined : value));
  expect(formatTree(JSON.parse(old))).toMatch(/^\S+ \(\S*src\/f\.ts:1\) waits on/);
});
