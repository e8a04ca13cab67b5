import { nodeRequire } from '../../engine/load-own.js';
import { pauseSync } from '../../host/delays.js';
import { descendantsOf, isAlive } from '../../host/processes.js';
import { setImmediate } from '../../host/timers.js';
import { ownWork } from '../../track/own-work.js';
import type { RunFolder } from '../folder.js';

const MAIN_FILE = /[\\/]node_modules[\\/]nodemon[\\/]lib[\\/]index\.js$/;
const POLL_MS = 10;
const MAX_POLLS = 300;

/**
 * nodemon restarts a program by sending it SIGUSR2, which our listener would turn into a dump. Nothing tells a process
 * who sent a signal. So if this process is nodemon, each restart first has those below it remove that listener.
 */
export function yieldToNodemon(folder: RunFolder): void {
  const look = (): void => {
    const { cache } = nodeRequire();
    const file = Object.keys(cache).find((name) => MAIN_FILE.test(name));
    const nodemon = (file && cache[file]?.exports) as Partial<NodeJS.EventEmitter> | undefined;
    nodemon?.on?.('restart', () => announceRestart(folder));
  };
  ownWork(() => setImmediate(look).unref());
}

/** It blocks, for nodemon sends the signal as soon as the event loop goes on. */
function announceRestart(folder: RunFolder): void {
  const pids = descendantsOf([process.pid]).filter((pid) => folder.has('member', pid));
  for (const pid of pids) folder.write('restart', pid, true);
  for (let polls = 0; polls < MAX_POLLS && pids.some((pid) => folder.has('restart', pid) && isAlive(pid)); polls++) {
    pauseSync(POLL_MS);
  }
}
