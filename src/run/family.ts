import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

interface Row {
  readonly pid: number;
  readonly parentPid: number;
  readonly groupId: number;
}

/** The live processes that are among `roots`, below one, or in the group of one. Empty where that can't be known. */
export function familyOf(roots: readonly number[], { byGroup = true } = {}): number[] {
  const rows = existsSync('/proc/self/stat') ? fromProc() : fromPs();
  const family = new Set(roots);
  for (const pid of family) {
    for (const row of rows) if (row.parentPid === pid || (byGroup && row.groupId === pid)) family.add(row.pid);
  }
  return rows.map(({ pid }) => pid).filter((pid) => family.has(pid));
}

/** Signals a process, or with a negative id a group, that may have ended already. */
export function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // That was the aim.
  }
}

function fromProc(): Row[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        // The second field is the command's name, in brackets, and may hold anything.
        return rowOf(readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/\(.*\)/s, ''));
      } catch {
        return [];
      }
    });
}

function fromPs(): Row[] {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'state=', '-o', 'ppid=', '-o', 'pgid='], {
    encoding: 'utf8',
  });
  return (stdout ?? '').split('\n').flatMap(rowOf);
}

function rowOf(line: string): Row[] {
  const [pid, state, parentPid, groupId] = line.trim().split(/\s+/);
  if (state === undefined || state.startsWith('Z')) return [];
  return [{ pid: Number(pid), parentPid: Number(parentPid), groupId: Number(groupId) }];
}
