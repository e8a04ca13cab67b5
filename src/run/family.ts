import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

interface Entry {
  readonly pid: number;
  readonly parentPid: number;
  readonly groupId: number;
}

/** The live processes that are among `roots`, below one, or in the group of one. Empty where that can't be known. */
export function familyOf(roots: readonly number[], { byGroup = true } = {}): number[] {
  const entries = existsSync('/proc/self/stat') ? fromProc() : fromPs();
  const family = new Set(roots);
  for (const pid of family) {
    for (const entry of entries)
      if (entry.parentPid === pid || (byGroup && entry.groupId === pid)) family.add(entry.pid);
  }
  return entries.map(({ pid }) => pid).filter((pid) => family.has(pid));
}

/** Signals a process, or with a negative id a group, that may have ended already. */
export function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // That was the aim.
  }
}

function fromProc(): Entry[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        // The second field is the command's name, in brackets, and may hold anything.
        return entryOf(readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/\(.*\)/s, ''));
      } catch {
        return [];
      }
    });
}

function fromPs(): Entry[] {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'state=', '-o', 'ppid=', '-o', 'pgid='], {
    encoding: 'utf8',
  });
  return (stdout ?? '').split('\n').flatMap(entryOf);
}

function entryOf(line: string): Entry[] {
  const [pid, state, parentPid, groupId] = line.trim().split(/\s+/);
  if (state === undefined || state.startsWith('Z')) return [];
  return [{ pid: Number(pid), parentPid: Number(parentPid), groupId: Number(groupId) }];
}
