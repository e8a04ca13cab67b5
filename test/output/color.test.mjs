import { openSync, closeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { wantsColor } from '../../dist/output/color.js';

function open(path) {
  const fd = openSync(path, 'r');
  onTestFinished(() => closeSync(fd));
  return fd;
}

test('a file gets colours only when they are forced', () => {
  const file = open(new URL(import.meta.url));
  expect(wantsColor(file, {})).toBe(false);
  expect(wantsColor(file, { FORCE_COLOR: '1' })).toBe(true);
});

test.skipIf(process.platform !== 'linux').each([
  [{}, true],
  [{ NO_COLOR: '' }, true],
  [{ NO_COLOR: '1' }, false],
  [{ NODE_DISABLE_COLORS: '1' }, false],
  [{ TERM: 'dumb' }, false],
  [{ FORCE_COLOR: '0' }, false],
])('with %j, whether a terminal gets colours is %s', (env, expected) => {
  // Opening this device makes a new pseudo-terminal.
  expect(wantsColor(open('/dev/ptmx'), env)).toBe(expected);
});
