// @module-tag one-node
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, readJson, writeFiles } from '../support/program.mjs';

/** util-linux's `script` gives the command a pseudo-terminal. */
function onTerminal(args, cwd) {
  const command = `exec '${process.execPath}' '${CLI}' ${args}`;
  return spawnSync('script', ['-qec', command, '/dev/null'], { cwd, encoding: 'utf8' }).stdout.replaceAll('\r', '');
}

test.runIf(process.platform === 'linux')(
  'on a terminal, run says how to ask for a dump, and --output that it wrote',
  () => {
    const cwd = writeFiles({ 'app.cjs': `require('fs').writeFileSync('parent', String(process.ppid))` });
    const printed = onTerminal('run -o dump.json app.cjs', cwd);
    expect(printed.split('\n')).toEqual([
      expect.stringMatching(new RegExp(`^taskscope: .*Ctrl-C.*kill -USR2 ${readJson(`${cwd}/parent`)}$`)),
      'taskscope: wrote dump.json',
      '',
    ]);
    expect(onTerminal('show dump.json -o dump.html', cwd)).toBe('taskscope: wrote dump.html\n');
  },
);
