import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Snapshot } from '../../dist/index.js';
import { ROOT } from '../support/program.mjs';

/** Each release adds a dump of its own here, and none is ever changed. */
const FOLDER = join(ROOT, 'test/fixtures/dumps');

test.each(readdirSync(FOLDER))('the dump %s still opens, with nothing lost', (name) => {
  const bytes = readFileSync(join(FOLDER, name));
  const opened = Snapshot.fromJSON(bytes);
  expect(opened.toJSON()).toEqual(JSON.parse(bytes));
  expect(opened.format()).toMatch(/^✖ never settles: task "close day"[^]*╠ flush at \/srv\/shop\/src\/ledger.mjs:9\n/);
});
