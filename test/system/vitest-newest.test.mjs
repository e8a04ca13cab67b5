import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe } from 'vitest';
import { NODE_MAJOR } from '../support/program.mjs';
import { checkLeaks } from '../testing/leak-checks.mjs';
import { vitest } from '../testing/runners.mjs';
import { checkTimeouts } from '../testing/timeout-checks.mjs';
import { checkVitest } from '../testing/vitest-checks.mjs';

// The newest Vitest does not run on Node 20.
describe.runIf(NODE_MAJOR >= 22)('the newest Vitest', () => {
  const where = {};
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), 'vitest-newest-'));
    where.modules = join(folder, 'node_modules');
    writeFileSync(join(folder, 'package.json'), '{}');
    await promisify(execFile)('npm', ['install', '--no-audit', 'vitest@latest', 'jsdom'], { cwd: folder });
    return () => rmSync(folder, { recursive: true, force: true });
  });

  describe.each([vitest('forks', where), vitest('threads', where)])('$name', (runner) => {
    checkTimeouts(runner);
    checkLeaks(runner);
  });
  checkVitest(where);
});
