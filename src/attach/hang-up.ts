import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { within } from '../host/delays.js';

const QUIET_MS = 30;
const MAX_TALKING_MS = 30_000;
const REPLY_MS = 5000;

/**
 * Ends a connection to an inspector. Node 20 and 22 crash when they find a socket ended in the same turn in which they
 * have something to write to it. So this lets the inspector finish, and asks it by a close frame to end the socket.
 */
export async function hangUp(socket: Socket, sendCloseFrame: () => void): Promise<void> {
  if (socket.destroyed) return;
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const deadline = performance.now() + MAX_TALKING_MS;
  for (let read = -1; read < socket.bytesRead && performance.now() < deadline; await sleep(QUIET_MS)) {
    read = socket.bytesRead;
  }
  sendCloseFrame();
  await within(REPLY_MS, closed);
  socket.destroy();
}
