import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { ownFile } from '../../engine/own-code.js';

/**
 * Starts one of the programs that clean up if we are killed. Its input ends when we do, however that comes about.
 * It gets `socket` as its descriptor 3.
 */
export function startCleanup(
  program: 'close-inspector' | 'close-socket',
  args: readonly string[],
  socket?: Socket,
): ChildProcess {
  const script = ownFile(`attach/cleanup/${program}.js`);
  const child = spawn(process.execPath, [script, ...args], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore', socket ?? 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '' },
    windowsHide: true,
  });
  // Without it, all is the same unless we are killed.
  child.on('error', () => {}).unref();
  return child;
}
