import { orElse } from '../model/or-else.js';
import { reach } from '../model/reach.js';

// An import of node:fs would also load its promises and streams, at the start of every process.
const { existsSync, readdirSync, readFileSync } = process.getBuiltinModule('node:fs');

interface Row {
  readonly pid: number;
  readonly parentPid: number;
  readonly groupId: number;
}

/** The live processes that are among `roots`, below one, or in the group of one. Empty where that can't be known. */
export function familyOf(roots: readonly number[]): number[] {
  return processesFrom(roots, (row, pid) => row.parentPid === pid || row.groupId === pid);
}

/** The live processes below `roots`, without those themselves. */
export function descendantsOf(roots: readonly number[]): number[] {
  return processesFrom(roots, (row, pid) => row.parentPid === pid).filter((pid) => !roots.includes(pid));
}

/** Every live process. */
export function allProcesses(): number[] {
  return rows().map(({ pid }) => pid);
}

/** Signals a process, or with a negative id a group, that may have ended already. */
export function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // That was the aim.
  }
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function processesFrom(roots: readonly number[], isBelow: (row: Row, pid: number) => boolean): number[] {
  const all = rows();
  const found = reach(new Set(roots), (parent) => all.filter((row) => isBelow(row, parent)).map(({ pid }) => pid));
  return all.map(({ pid }) => pid).filter((pid) => found.has(pid));
}

function rows(): Row[] {
  return existsSync('/proc/self/stat') ? fromProc() : fromPs();
}

function fromProc(): Row[] {
  return (
    readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name))
      // The second field is the command's name, in brackets, and may hold anything.
      .flatMap((pid) => orElse(() => rowOf(readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/\(.*\)/s, '')), []))
  );
}

function fromPs(): Row[] {
  const columns = ['pid=', 'state=', 'ppid=', 'pgid='].flatMap((column) => ['-o', column]);
  const { stdout } = process
    .getBuiltinModule('node:child_process')
    .spawnSync('ps', ['-A', ...columns], { encoding: 'utf8' });
  return (stdout ?? '').split('\n').flatMap(rowOf);
}

function rowOf(line: string): Row[] {
  const [pid, state, parentPid, groupId] = line.trim().split(/\s+/);
  if (state === undefined || state.startsWith('Z')) return [];
  return [{ pid: Number(pid), parentPid: Number(parentPid), groupId: Number(groupId) }];
}
