import { test } from 'vitest';
import { CLI, startNode, writeFiles } from '../support/program.mjs';

// A thread that has replied once is given 15 s.
test.each(['waiting', 'working'])(
  'a %s worker is not called blocked when the main thread passes no reply on',
  async (state) => {
    const files = {
      'asked.cjs': `const { parentPort } = require('node:worker_threads');
      globalThis[Symbol.for('taskscope.answer')].poll = () => (parentPort.postMessage('asked'), { state: '${state}' });
      parentPort.on('message', () => {});
      process.kill(process.ppid, 'SIGUSR2');`,
      'app.cjs': `new (require('node:worker_threads').Worker)('./asked.cjs').once('message', () =>
      require('node:child_process').execSync('read line', { stdio: 'inherit' }));`,
    };
    const run = startNode([CLI, 'run', 'app.cjs'], { cwd: writeFiles(files) });
    await run.printed(/thread \d+ are unknown: the way to it leads through the main thread/, 'stderr');
    run.child.stdin.end('\n');
  },
);
