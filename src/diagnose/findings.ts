import type { Finding } from '../model/dump.js';
import type { Reason } from '../model/options.js';
import type { ThreadDump } from '../model/thread-dump.js';
import type { Waiting } from '../model/waiting.js';
import { blocked } from './blocked.js';
import { causes } from './causes.js';
import { deadlock } from './deadlock.js';
import { keepsAlive } from './keeps-alive.js';
import { Liveness } from './liveness.js';
import { neverSettles } from './never-settles.js';

/** Every cause of a hang that the tasks show. Paths below `folder` are written relative to it. */
export function findingsOf(tasks: readonly Waiting[], reason: Reason, folder: string | null): Finding[] {
  const liveness = new Liveness(tasks, reason);
  const grave = [blocked, deadlock, neverSettles].flatMap((find) => find(liveness, folder));
  const explained = new Set(grave.flatMap(({ stackIds }) => stackIds));
  return [...grave, ...causes(liveness, folder, explained), ...keepsAlive(liveness, folder)];
}

/** The tasks of a dump that has facts in place of findings. */
export function tasksOf({ stacks, facts }: ThreadDump): Waiting[] {
  return facts?.map((each, index) => ({ ...each, stack: stacks[index]! })) ?? [];
}
