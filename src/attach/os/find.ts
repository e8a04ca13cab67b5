import { CommandError } from '../../host/command-error.js';
import { linuxTarget } from './linux.js';
import { portableTarget } from './portable.js';
import { checkReachable, type Target } from './target.js';

/** Throws a `CommandError` unless the PID is that of another Node process, which this user may signal. */
export function findTarget(pid: number): Target {
  if (pid === process.pid) throw new CommandError(`process ${pid} is taskscope itself`);
  checkReachable(pid);
  return process.platform === 'linux' ? linuxTarget(pid) : portableTarget(pid);
}
