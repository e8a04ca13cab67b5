import type { Dump, ProcessInfo } from '../model/dump.js';

/** A dump with no tasks, for a thread that had none or could not be asked. What `about` leaves out is this process's. */
export function blankDump(about: Partial<ProcessInfo> & Pick<ProcessInfo, 'reason'>, note?: string): Dump {
  const { pid = process.pid, threadId = 0, node = process.versions.node, reason, script, cwd } = about;
  return {
    version: 1,
    process: { pid, threadId, node, takenAt: new Date().toISOString(), reason, script, cwd },
    stacks: [],
    findings: [],
    ...(note !== undefined && { notes: [note] }),
  };
}
