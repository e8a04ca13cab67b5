import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { startRun } from '../run/start-run.mjs';
import { readJson, ROOT } from '../support/program.mjs';
import { Notes } from './notes.mjs';

const programs = join(ROOT, 'test/scenarios/programs');
const names = readdirSync(programs).filter((name) => /\.[cm]js$/.test(name));

/** Runs a program until it ends, or until it says that it has reached its wait. Ctrl-C then dumps it. */
async function run(name, mode) {
  const { child, ended, cwd } = startRun(['--mode', mode, '--output', 'dump.json', join(programs, name)], {});
  child.stdout.once('data', () => child.kill('SIGINT'));
  const { code } = await ended;
  return { code, dump: readJson(join(cwd, 'dump.json')) };
}

// A quiet program is within the budget, so sampled mode must show all that full mode does.
describe.each(['full', 'sampled'])('in %s mode', (mode) => {
  test.concurrent.for(names)('the dump of %s bears out its notes', async (name, { expect }) => {
    expect(new Notes(join(programs, name)).brokenBy(await run(name, mode), 'full')).toEqual([]);
  });
});
