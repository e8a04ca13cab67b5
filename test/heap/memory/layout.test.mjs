import { describe, expect, test } from 'vitest';
import { Layout } from '../../../dist/heap/memory/layout/layout.js';
import { LAYOUTS } from '../../../dist/heap/memory/layout/table.js';
import { READS_MEMORY } from '../../attach/target.mjs';
import { learnLayout } from './learn-layout.mjs';

const VERSION = /^\d+\.\d+/.exec(process.versions.v8)[0];

describe.runIf(READS_MEMORY)(`V8 ${VERSION}, whose entry "npm run layouts" writes,`, () => {
  let learning;
  test.each(Object.keys(LAYOUTS['11.3']))('has the layout that the table gives for: %s', async (part) => {
    const { version, learnt } = await (learning ??= learnLayout(process.execPath));
    expect(version).toBe(VERSION);
    expect(learnt[part]).toEqual(LAYOUTS[version]?.[part]);
  });
});

test('nothing is guessed for another version, for compressed pointers, or for a symbol that is missing', () => {
  const values = new Map([['TaggedSize', 8]]);
  expect(() => new Layout({ version: '11.4', values })).toThrow(/does not know \(V8 11\.4\)/);
  expect(() => new Layout({ version: '11.3', values: new Map([['TaggedSize', 4]]) })).toThrow(/compressed pointers/);
  expect(() => new Layout({ version: '11.3', values }).word('Map__prototype')).toThrow(/v8dbg_class_Map__prototype/);
});
