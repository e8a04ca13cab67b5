import { CommandError } from '../../host/command-error.js';
import { descendantsOf } from '../../host/processes.js';
import { orElse } from '../../model/or-else.js';
import { linuxTarget } from './linux.js';
import { portableTarget } from './portable.js';
import { checkReachable, type Target } from './target.js';

/** Throws a `CommandError` unless the PID is that of another Node process, which this user may read. */
export function findTarget(pid: number): Target {
  if (pid === process.pid) throw new CommandError(`process ${pid} is taskscope itself`);
  if (process.platform === 'linux') return linuxTarget(pid);
  checkReachable(pid);
  return portableTarget(pid);
}

/** Those of the processes that are Node's and can be reached. We may be among them, with what we have started. */
export function nodeAmong(pids: readonly number[]): Target[] {
  const ours = new Set([process.pid, ...descendantsOf([process.pid])]);
  return pids.flatMap((pid) => (ours.has(pid) ? [] : orElse(() => [findTarget(pid)], [])));
}
