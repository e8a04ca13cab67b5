import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, test } from 'vitest';
import { CLI, readJson, ROOT } from '../support/program.mjs';
import { Notes } from './notes.mjs';

// A hang has no event to wait for. A machine that was too slow to reach it gets more time.
const TIME_LIMITS = ['700ms', '3s', '15s'];

const programs = join(ROOT, 'test/scenarios/programs');
const names = readdirSync(programs).filter((name) => /\.[cm]js$/.test(name));
const output = mkdtempSync(join(tmpdir(), 'taskscope-scenarios-'));
afterAll(() => rmSync(output, { recursive: true }));

async function run(name, mode, timeout) {
  const file = join(output, `${mode}-${timeout}-${name}.json`);
  const options = ['--mode', mode, '--timeout', timeout, '--format', 'json', '--output', file];
  const [code] = await once(
    spawn(process.execPath, [CLI, 'run', ...options, join(programs, name)], { stdio: 'ignore' }),
    'close',
  );
  return { code, dump: readJson(file) };
}

// A quiet program is within the budget, so sampled mode must show all that full mode does.
describe.each(['full', 'sampled'])('in %s mode', (mode) => {
  test.concurrent.for(names)('the dump of %s bears out its notes', async (name, { expect }) => {
    const notes = new Notes(join(programs, name));
    let broken;
    for (const timeout of TIME_LIMITS) {
      broken = await run(name, mode, timeout).then(
        (outcome) => notes.brokenBy(outcome, 'full'),
        (error) => [error.message],
      );
      if (broken.length === 0) break;
    }
    expect(broken).toEqual([]);
  });
});
