import { RealDate } from '../host/timers.js';
import { BLANK_STACK } from '../model/blank-stack.js';
import type { Dump, ProcessInfo } from '../model/dump.js';

/** What it leaves out is taken from this process. */
type About = Partial<ProcessInfo> & Pick<ProcessInfo, 'reason'>;

/** The dump of a thread that has no tasks. */
export function blankDump(about: About): Dump {
  const { pid = process.pid, threadId = 0, node = process.versions.node, reason, script, cwd } = about;
  const takenAt = new RealDate().toISOString();
  return { version: 1, process: { pid, threadId, node, takenAt, reason, script, cwd }, stacks: [], findings: [] };
}

/** The dump of a thread that could not be read. */
export function unknownDump(about: About, cause: string): Dump {
  const subject = about.threadId ? `thread ${about.threadId}` : 'the process';
  return {
    ...blankDump(about),
    notes: [`The tasks of ${subject} are unknown: ${cause}.`],
    unreadThreads: [about.threadId ?? 0],
  };
}

/** Whether a dump was asked for, and brought nothing. */
export function hasFailed(dump: Dump): boolean {
  return dump.stacks.length === 0 && dump.process.reason !== 'exit' && dump.unreadThreads !== undefined;
}

/** The dump of a thread that no interrupt reaches. */
export function silentDump(about: About): Dump {
  const leaf = { kind: 'unknown', description: 'native code that did not answer', waitsOn: [], origin: [] };
  const message =
    `${about.threadId ? `thread ${about.threadId}` : 'the main thread'} did not answer\n` +
    'Most likely it is held in native code. Look for a synchronous call such as spawnSync, a read of a pipe, or an add-on.';
  return {
    ...unknownDump(about, 'no interrupt reached it'),
    stacks: [{ ...BLANK_STACK, id: 1, frames: [], leaf }],
    findings: [{ kind: 'blocked', message, stackIds: [1], proved: true }],
  };
}

/** Whether this is the `silentDump` of a main thread. */
export function isSilent({ unreadThreads, stacks: [first] }: Dump): boolean {
  return unreadThreads?.includes(0) === true && first !== undefined && first.threadId === undefined;
}
