import type { Finding } from '../model/dump.js';
import type { Reason } from '../model/options.js';
import { reach } from '../model/reach.js';
import type { ThreadDump } from '../model/thread-dump.js';
import type { Waiting } from '../model/waiting.js';
import { blocked } from './blocked.js';
import { causes } from './causes.js';
import { deadlock } from './deadlock.js';
import { keepsAlive } from './keeps-alive.js';
import { Liveness } from './liveness.js';
import { neverSettles } from './never-settles.js';
import { pileUps } from './pile-ups.js';
import { withThreadPool } from './thread-pool.js';
import { withTimeLimits } from './time-limits.js';

/** Every cause of a hang that the tasks show. Paths below `folder` are written relative to it. `threadId` is the dump's own. */
export function findingsOf(tasks: readonly Waiting[], reason: Reason, folder: string | null, threadId = 0): Finding[] {
  const liveness = new Liveness(withThreadPool(tasks, folder), reason);
  const grave = [blocked, deadlock, neverSettles].flatMap((find) => find(liveness, folder, threadId));
  const explained = new Set(grave.flatMap(({ stackIds }) => stackIds));
  // A program that ran to its end had no need of the rest, so no hint speaks of them.
  if (reason === 'drained') for (const id of unwanted(liveness)) explained.add(id);
  const found = [...grave, ...causes(liveness, folder, explained)];
  // No timer fires once the process has ended.
  const timed =
    reason === 'drained'
      ? found
      : withTimeLimits(
          found,
          tasks.map(({ stack }) => stack),
        );
  return [...timed, ...pileUps(tasks, folder), ...keepsAlive(liveness, folder)];
}

/** The tasks of a dump that has facts in place of findings. */
export function tasksOf({ stacks, facts }: ThreadDump): Waiting[] {
  return facts?.map((each, index) => ({ ...each, stack: stacks[index]! })) ?? [];
}

/** The ids of the background tasks, of the losers of races, and of what only those wait on. */
function unwanted(liveness: Liveness): number[] {
  const { tasks } = liveness;
  const byId = new Map(tasks.map((task) => [task.stack.id, task]));
  const tops = tasks.filter(
    (task) => !task.isBackground && !task.hasLostRace && liveness.likelyWaitersOf(task).length === 0,
  );
  const wanted = reach(new Set(tops), ({ stack }) => (stack.leaf?.waitsOn ?? []).flatMap((id) => byId.get(id) ?? []));
  return tasks.filter((task) => !wanted.has(task)).map(({ stack }) => stack.id);
}
