import { gzipSync } from 'node:zlib';
import Ajv from 'ajv';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DumpError } from '../../dist/format/check-dump.js';
import { LARGEST_DUMP, readDump, readDumps } from '../../dist/format/read-dump.js';
import { FORMATS } from '../../dist/format/names.js';
import { render } from '../../dist/format/render.js';
import { evaluate, readJson, ROOT } from '../support/program.mjs';
import { arbitraryDump } from './arbitrary-dump.mjs';
import { context, dump, dumpFullOf, finding, frame, leaf, range, shop, stack } from './dumps.mjs';

const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(readJson(`${ROOT}/docs/dump.schema.json`));
const saved = dump([stack(1, [frame('prüfen😀')])]);
const windowsText = `${JSON.stringify(saved, null, 2)}\n`.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['parsed JSON', saved],
  ['text with a byte-order mark', `\ufeff${windowsText}`],
  ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${windowsText}`)],
  ['UTF-16', utf16(`\ufeff${windowsText}`)],
  ['UTF-16 with no byte-order mark', utf16(windowsText)],
  ['big-endian UTF-16', utf16(`\ufeff${windowsText}`).swap16()],
  ['big-endian UTF-16 with no byte-order mark', utf16(windowsText).swap16()],
  ['an ArrayBuffer', new TextEncoder().encode(windowsText).buffer],
])('a dump is read from %s', (_, input) => {
  expect(readDump(input)).toEqual(saved);
});

test('several dumps are read from lines, from joined files and from an array', () => {
  const both = [saved, dumpFullOf('"}] \\')];
  expect(readDumps(render(both, 'json'))).toEqual(both);
  expect(readDumps(both.map((each) => `\ufeff${JSON.stringify(each, null, 2)}`).join(''))).toEqual(both);
  expect(readDumps(JSON.stringify(both))).toEqual(both);
  expect(() => readDump(both)).toThrow('expected one dump, but there are 2');
});

test('fields and kinds that a later release adds are kept', () => {
  const later = { ...dump([stack(1, [frame('f', 1, { kind: 'new' })], leaf('new'), { extra: 1 })]), extra: [2] };
  expect(JSON.parse(render(readDumps(later), 'json'))).toEqual(later);
  expect(fitsSchema(later)).toBe(true);
});

test.each([
  [' \r\n', 'the dump is empty'],
  ['task "checkout"', 'it starts with "task "checkout"", which is not JSON; save it with --format json'],
  [`${JSON.stringify(saved)}\ndone`, 'it is followed by "done"'],
  ['{"version":1,}', 'not valid JSON'],
  ['{"name":"app","version":"1.0.0"}', 'it is JSON, but has no "stacks"'],
  ['[]', 'expected an object, but found an array'],
  ['{"snapshot":{},"nodes":[]}', 'it is a heap snapshot'],
  [gzipSync('{}'), 'it is compressed'],
  [Buffer.from([0x89, 0x50, 0x4e, 0x47]), 'it is not text in UTF-8 or UTF-16'],
  [{ version: 2, stacks: 'another shape' }, 'version 2, which is newer'],
  [dump([stack(1, [frame('f', '3')])]), 'stacks[0].frames[0].line should be a whole number, but is the string "3"'],
  [{ ...saved, findings: undefined }, 'findings should be an array, but is missing'],
  [dump([stack(1, []), stack(1, [])]), 'two stacks have the id 1'],
  [dump([stack(1, [], leaf('task', 'task', [9]))]), 'stack 1 waits on stack 9, which is not in it'],
  [dump([stack(1, [], null, { spawnedBy: 9 })]), 'stack 1 was spawned by stack 9'],
  [dump([], [finding('deadlock', '', 9)]), 'findings[0] lists stack 9'],
])('bad input %# is refused with its cause', (input, cause) => {
  expect(() => readDump(input)).toThrow(cause);
});

test('a dump that was cut at any byte is called truncated', () => {
  for (const bytes of [Buffer.from(JSON.stringify(saved)), utf16(JSON.stringify(saved))]) {
    for (const end of range(bytes.length - 2, 2)) expect(() => readDump(bytes.subarray(0, end))).toThrow('truncated');
  }
});

test('input past the limits on size and nesting is refused', () => {
  expect(() => readDump(Buffer.alloc(LARGEST_DUMP + 1))).toThrow('larger than 500 MiB');
  const nested = (depth) => {
    const held = range(depth).reduce((children) => [context('entry', { children })], []);
    return dump([stack(1, [frame('f', 1, { contexts: held })])]);
  };
  expect(render([readDump(nested(500))], 'tree')).toContain('deeper contexts are left out');
  expect(() => readDump(nested(100_000))).toThrow('nest more than 600');
  expect(() => readDump('['.repeat(100_000) + ']'.repeat(100_000))).toThrow('not a taskscope dump');
});

test('any dump is a line of ASCII that fits the schema, and is the same after it is written and read', () => {
  const filled = fc.string({ unit: 'binary' }).map(dumpFullOf);
  fc.assert(
    fc.property(fc.oneof(arbitraryDump, filled), (original) => {
      const text = render([original], 'json');
      expect(text).toMatch(/^[ -~]+\n$/);
      expect(fitsSchema(JSON.parse(text))).toBe(true);
      expect(readDump(Buffer.from(text))).toEqual(original);
    }),
    { seed: 1 },
  );
});

test('the dump of a real program fits the schema and can be read', async () => {
  const real = await evaluate(`
    import { snapshot, task, track } from 'taskscope';
    track();
    async function* rows() { yield await new Promise((resolve) => setTimeout(resolve, 1e6).unref()); }
    task({ labels: { a: 'b' } }, async () => { for await (const row of rows()) console.log(row); });
    console.log(JSON.stringify(snapshot({ all: true })));`);
  expect(JSON.stringify(real)).toContain('"kind":"for-of"');
  expect(fitsSchema(real) || fitsSchema.errors).toBe(true);
  expect(readDump(real)).toBe(real);
});

test('a dump with more stacks than are written at once is whole', () => {
  const large = dump(range(2001).map((id) => stack(id, [])));
  expect(JSON.parse(render([large], 'json'))).toEqual(large);
});

test('with any field replaced, a dump is refused if it breaks the schema, and printed in every format if it is not refused', () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(undefined, -1, 0, 1e300, '', 'constructor'));
  fc.assert(
    fc.property(fc.nat(), value, (choice, replacement) => {
      const damaged = JSON.parse(JSON.stringify(shop()));
      const fields = fieldsOf(damaged);
      const [owner, key] = fields[choice % fields.length];
      owner[key] = replacement;
      const text = JSON.stringify(damaged);
      if (isPrinted(text)) expect(fitsSchema(JSON.parse(text))).toBe(true);
    }),
    { seed: 2, numRuns: 1000 },
  );
});

test('with any bytes replaced, a dump is printed or refused in one line', () => {
  const original = Buffer.from(JSON.stringify(shop()));
  const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const outcomes = fc.sample(edits, { seed: 3, numRuns: 1000 }).map((changes) => {
    const bytes = Buffer.from(original);
    for (const [at, byte] of changes) bytes[at] = byte;
    return isPrinted(bytes);
  });
  expect(new Set(outcomes)).toEqual(new Set([true, false]));
});

function isPrinted(input) {
  try {
    const dumps = readDumps(input);
    return FORMATS.every((format) => render(dumps, format).length > 0);
  } catch (error) {
    if (!(error instanceof DumpError)) throw error;
    expect(error.message).not.toMatch(/\p{Cc}/u);
    return false;
  }
}

function fieldsOf(owner) {
  if (typeof owner !== 'object' || owner === null) return [];
  return Object.keys(owner).flatMap((key) => [[owner, key], ...fieldsOf(owner[key])]);
}
