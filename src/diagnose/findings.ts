import type { Finding } from '../model/dump.js';
import type { Reason } from '../model/options.js';
import type { Waiting } from '../model/waiting.js';
import { blocked } from './blocked.js';
import { deadlock } from './deadlock.js';
import { keepsAlive } from './keeps-alive.js';
import { neverSettles } from './never-settles.js';
import { Prospects } from './liveness.js';

const GRAVEST_FIRST = [blocked, deadlock, neverSettles, keepsAlive];

/** Every cause of a hang that the tasks show. Paths below `folder` are written relative to it. */
export function findingsOf(tasks: readonly Waiting[], reason: Reason, folder: string | null): Finding[] {
  const prospects = new Prospects(tasks, reason);
  return GRAVEST_FIRST.flatMap((find) => find(prospects, folder));
}
