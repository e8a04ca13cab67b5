import { join } from 'node:path';
import { beforeAll, describe, test } from 'vitest';
import { NODE_MAJOR } from '../support/program.mjs';
import { checkLeaks } from '../testing/leak-checks.mjs';
import { vitest } from '../testing/runners.mjs';
import { checkTimeouts } from '../testing/timeout-checks.mjs';
import { checkVitest } from '../testing/vitest-checks.mjs';
import { packForProjects } from './runner-projects.mjs';

// The newest Vitest does not run on Node 20.
describe.runIf(NODE_MAJOR >= 22)('the newest Vitest', () => {
  const where = {};
  let project;
  beforeAll(async () => {
    const { install, remove } = await packForProjects();
    project = await install('vitest@latest', 'jsdom');
    where.modules = join(project.folder, 'node_modules');
    return remove;
  });

  test('the packed project explains a timeout and a leak', () => project.checkExplains('vitest'));

  describe.each([vitest('forks', where), vitest('threads', where)])('$name', (runner) => {
    checkTimeouts(runner);
    checkLeaks(runner);
  });
  checkVitest(where);
});
