import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pack, unpack } from '../../dist/format/packing.js';
import { render } from '../../dist/format/render.js';
import { arbitraryDump } from './arbitrary-dump.mjs';
import { dump, frame, range, stack } from './dumps.mjs';

const throughJson = (value) => JSON.parse(JSON.stringify(value));

test('any dump comes back from the form in which the page carries it', () => {
  const roundTrip = (data) => JSON.stringify(unpack(throughJson(pack(data))));
  const data = fc.oneof(arbitraryDump, fc.array(fc.jsonValue()));
  fc.assert(
    fc.property(data, (any) => roundTrip(any) === JSON.stringify(any)),
    { seed: 1, numRuns: 200 },
  );
  const odd = '{"__proto__":{"a":[0]},"b":[[null,"a"],[]]}';
  expect(roundTrip({ ...JSON.parse(odd), absent: undefined })).toBe(odd);
});

test('a page stores the frames of alike tasks once', () => {
  const frames = () => range(30).map((line) => frame('handle', line));
  const page = (count) => render([dump(range(count).map((id) => stack(id, frames())))], 'html');
  expect((page(201).length - page(1).length) / 200).toBeLessThan(80);
});

test('a saved dump with a field that nests very deep still makes a page', () => {
  const future = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`);
  expect(render([{ ...dump([stack(1, [frame('save')])]), future }], 'html')).toContain('save at app.js:1');
});
