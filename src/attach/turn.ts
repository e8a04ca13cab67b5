import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspectorSettingsOf } from './flags.js';
import type { Target } from './os/target.js';

const POLL_MS = 50;
/** Two minutes. Anyone can take the name, so it must not keep us out for good. */
const MAX_POLLS = 2400;
/** Where the system has names for sockets that vanish with their owner, however that ends. */
const PREFIXES: Partial<Record<NodeJS.Platform, string>> = { linux: '\0', win32: '\\\\.\\pipe\\' };

/**
 * Waits until no other `attach` is at work on the target or on the port of its inspector, and returns the way to end
 * our turn. Of two at once, one would find the port taken, or have the inspector closed under it.
 */
export async function takeTurn(target: Target, onWait?: () => void): Promise<() => void> {
  const prefix = PREFIXES[process.platform];
  const { port } = inspectorSettingsOf(target.launch);
  const name = `taskscope-attach-${port === 0 ? `pid-${target.pid}` : `port-${port}`}`;
  for (let polls = 0; prefix && polls < MAX_POLLS; polls++, await sleep(POLL_MS)) {
    const server = createServer((socket) => socket.destroy()).unref();
    try {
      await once(server.listen(prefix + name), 'listening');
      return () => void server.close();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') break;
    }
    onWait?.();
  }
  return () => {};
}
