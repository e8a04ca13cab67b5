// @module-tag one-node
import { expect, test } from 'vitest';
import { pack, unpack } from '../../dist/threads/packing.js';

test('a packed dump comes back as it was, with each frame written once', () => {
  const frame = (line) => ({ line, source: 'a\nb', contexts: [{ innerStack: { frames: [{ line: 9 }] } }] });
  const stacks = Array.from({ length: 50 }, (_, id) => ({
    id,
    labels: { origin: 'eu', frames: '3' },
    origin: [frame(1)],
    frames: [frame(2), frame(1)],
    leaf: id % 2 ? null : { waitsOn: [0], origin: [frame(3)] },
  }));
  const dump = { version: 1, stacks, findings: [{ message: 'one\ntwo', stackIds: [1] }] };
  expect(unpack(pack(dump))).toEqual(dump);
  expect(pack(dump).match(/"source"/g)).toHaveLength(3);
});
