// @module-tag one-node
import { execFileSync } from 'node:child_process';
import { rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT, runNode, writeFiles } from '../support/program.mjs';
import { PRELUDE } from './prelude.mjs';

const ORIGINAL = `type Unused = string;

export function original(): unknown {
  return site();
}
`;
const compiled = transformSync(ORIGINAL, { loader: 'ts', sourcemap: true, sourcefile: 'lib.ts', format: 'esm' });
const MAP = JSON.parse(compiled.map);
const BARE_MAP = { ...MAP, sourcesContent: undefined };
const MAPPED = { functionName: 'original', file: 'lib.ts', line: 4, column: 10, source: 'return site();' };
const GENERATED = { ...MAPPED, file: 'lib.mjs', line: 2 };

// While it measures coverage, Node reads each map itself, and in its own way.
const env = { NODE_V8_COVERAGE: '' };

/** Locates a site in a compiled file that points to `url`. */
async function locateIn({ url = 'lib.map', map = MAP, files, before, program = '', env }) {
  const cwd = writeFiles({
    'lib.ts': ORIGINAL,
    'lib.map': typeof map === 'string' ? map : JSON.stringify(map),
    'lib.mjs': compiled.code + (url === null ? '' : `//# sourceMappingURL=${url}\n`),
    'app.mjs': `${PRELUDE}\nimport { original } from './lib.mjs';\n${program}\nprint(original());`,
    ...files,
  });
  before?.((name) => join(cwd, name));
  const { stdout, stderr } = await runNode(['app.mjs'], { cwd, env });
  expect(stderr).toBe('');
  return JSON.parse(stdout.replaceAll(`${cwd}/`, ''));
}

test.for([
  ['has no contents', { map: BARE_MAP }],
  ['has a byte-order mark', { map: `\uFEFF${compiled.map}` }],
  ['has a guard against being run', { map: `)]}'\n${compiled.map}` }],
  ['has a name that is percent-encoded', { url: 'a%20%C3%A9.map', files: { 'a é.map': compiled.map } }],
  ['has a query after its name', { url: 'lib.map?v=2' }],
  ['is a URL without base64', { url: `data:application/json,${encodeURIComponent(compiled.map)}` }],
  ['is made of sections', { map: { version: 3, sections: [{ offset: { line: 0, column: 0 }, map: MAP }] } }],
  [
    'is in another folder',
    { env, url: 'a/b/m', files: { 'a/b/m': JSON.stringify({ ...BARE_MAP, sourceRoot: '../..' }) } },
  ],
  ['is named with no space', { files: { 'lib.mjs': `${compiled.code}//#sourceMappingURL=lib.map` } }],
  ['is named after a tab', { files: { 'lib.mjs': `${compiled.code}/*@\tsourceMappingURL=lib.map */` } }],
  ['escapes its source', { map: { ...BARE_MAP, sources: ['%6Cib.ts'] } }],
  [
    'has its source again with a query',
    { map: { ...MAP, sources: ['lib.ts', 'lib.ts?a'], sourcesContent: [ORIGINAL, '\n'.repeat(9)] } },
  ],
  ['outlived its original', { before: (path) => rmSync(path('lib.ts')) }],
])('a map is used that %s', async ([, setUp]) => {
  expect(await locateIn(setUp)).toMatchObject({ ...MAPPED, notes: [] });
});

test.for([
  ['is missing', { url: 'gone.map' }],
  ['is no JSON', { map: '{"version":' }],
  ['is other JSON', { map: '[1]' }],
  ['is of another version', { map: { ...MAP, version: 2 } }],
  ['maps nothing', { map: { ...MAP, mappings: '' } }],
  ['has mappings that are no mappings', { map: { ...MAP, mappings: '!!!;???' } }],
  ['points past the end of its source', { map: { ...MAP, sourcesContent: ['short'] } }],
  ['names no source', { map: { ...MAP, sources: [] } }],
  ['is inline and cut short', { url: 'data:application/json;base64,eyJ2' }],
  ['is on a server', { url: 'https://example.invalid/lib.map' }],
  ['is too large', { before: (path) => truncateSync(path('lib.map'), 2 ** 26 + 1) }],
  ['is a pipe', { env, url: 'pipe', before: (path) => execFileSync('mkfifo', [path('pipe')]) }],
  ['is named only in a string', { files: { 'lib.mjs': `${compiled.code}\`\n//# sourceMappingURL=lib.map\n\`;` } }],
])('the generated position stands when the map %s', async ([, setUp]) => {
  expect(await locateIn(setUp)).toMatchObject(GENERATED);
});

test('a position is mapped, and has no text, when the original was not shipped', async () => {
  const found = await locateIn({ map: BARE_MAP, before: (path) => rmSync(path('lib.ts')) });
  expect(found).toMatchObject({ ...MAPPED, source: null });
});

test('an original that was edited and not built again lends no text', async () => {
  const before = (path) => {
    writeFileSync(path('lib.ts'), `// one\n// two\n// three\n${'// four'.repeat(3)}\n${ORIGINAL}`);
    utimesSync(path('lib.mjs'), 1, 1);
  };
  expect(await locateIn({ map: BARE_MAP, before })).toMatchObject({ ...MAPPED, source: null });
});

test('nor does one in which another function has taken the place', async () => {
  const before = (path) => {
    writeFileSync(path('lib.ts'), ORIGINAL.replace('original', 'inserted') + ORIGINAL);
    utimesSync(path('lib.mjs'), 1, 1);
  };
  expect(await locateIn({ map: BARE_MAP, before })).toMatchObject({ ...MAPPED, source: null });
});

test('an original that was only touched still lends its text', async () => {
  expect(await locateIn({ map: BARE_MAP, before: (path) => utimesSync(path('lib.mjs'), 1, 1) })).toMatchObject(MAPPED);
});

test.for([
  ['carries', MAP, 'return site();', /^lib\.ts was changed after it was loaded/],
  ['lacks', BARE_MAP, null, /^lib\.ts was written after the process started/],
])('an original that changes during the run is noted, when the map %s its text', async ([, map, source, note]) => {
  const found = await locateIn({ map, program: "fs.writeFileSync('lib.ts', 'other();\\n'.repeat(9));" });
  expect(found).toMatchObject({ ...MAPPED, source, notes: [expect.stringMatching(note)] });
});

test('the map of a build that was made during the run is not used for the code that was loaded', async () => {
  const program = "fs.appendFileSync('lib.mjs', '// new'); fs.writeFileSync('lib.map', fs.readFileSync('lib.map'));";
  expect(await locateIn({ program, env })).toMatchObject({
    ...GENERATED,
    notes: [expect.stringMatching(/^lib\.mjs was/)],
  });
});

test('the map of a bundle that names its sources by URL gives no credentials or query', async () => {
  const map = { ...MAP, sources: ['webpack://user:secret@app/./lib.ts?token'] };
  expect(await locateIn({ map, env })).toMatchObject({ ...MAPPED, file: 'webpack://app/./lib.ts' });
});

const ADD = `import { addSourceMapProvider as add } from '${join(ROOT, 'dist/source/maps.js')}';`;

test.for([
  ['an object', 'map'],
  ['JSON', 'JSON.stringify(map)'],
  ['a data URL', '`data:application/json;base64,${btoa(JSON.stringify(map))}`'],
])('a provider may answer with %s, after one that throws and one that knows nothing', async ([, answer]) => {
  const program = `${ADD} const map = ${compiled.map};
add(() => { throw new Error('no'); });
add(() => undefined);
add((script) => script.endsWith('lib.mjs') && ${answer});`;
  expect(await locateIn({ url: null, program })).toMatchObject(MAPPED);
});

test('a provider that was removed is not asked', async () => {
  expect(await locateIn({ url: null, program: `${ADD} add(() => (${compiled.map}))();` })).toMatchObject(GENERATED);
});

test("the program's own source-map-support is left as it was", async () => {
  const program = `import support from 'source-map-support';
support.install({ retrieveSourceMap() { console.error('asked'); } });
const formatter = Error.prepareStackTrace;
process.on('exit', () => formatter === Error.prepareStackTrace || console.error('replaced'));`;
  expect(await locateIn({ program })).toMatchObject(MAPPED);
});
