import { findingsOf, tasksOf } from '../diagnose/findings.js';
import type { Dump } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import type { ThreadDump } from '../model/thread-dump.js';
import { hasUserCode } from '../model/user-code.js';
import type { Waiting } from '../model/waiting.js';
import { linkThreads } from './link-threads.js';
import { nestThreads } from './nest-threads.js';

const PARKED = { kind: 'atomics', description: 'parked in Atomics.wait', waitsOn: [], origin: [] };

/** One dump of a process, from the facts of its threads. Its findings are made here, once all of them are known. */
export function joinThreads(answers: readonly ThreadDump[], { reason, all }: DumpRequest): Dump {
  const dumps = linkThreads(answers);
  const awaited = new Set(dumps.flatMap(({ stacks }) => stacks.map(({ leaf }) => leaf?.threadId)));
  const threads = dumps
    .flatMap((dump) => (all ? dump : inContext(dump, awaited.has(dump.process.threadId))))
    .toSorted((a, b) => a.process.threadId - b.process.threadId);
  const joined = nestThreads(threads.map(({ facts: _, ...dump }) => dump));
  // The stacks keep their order, and get new ids.
  let count = 0;
  const tasks = threads.flatMap((thread) => {
    const stacks = joined.stacks.slice(count, (count += thread.stacks.length));
    const shift = (stacks[0]?.id ?? 0) - (thread.stacks[0]?.id ?? 0);
    return tasksOf({ ...thread, stacks }).map((task): Waiting => ({
      ...task,
      needs: task.needs.map((id) => id + shift),
    }));
  });
  const folder = threads.find(({ process }) => process.cwd)?.process.cwd ?? null;
  return { ...joined, findings: [...joined.findings, ...findingsOf(tasks, reason, folder, joined.process.threadId)] };
}

/**
 * What a worker's facts mean for the process. A worker that no leaf points to is unreferenced, and keeps nothing alive.
 * One with none of the user's code is a tool's or a pool's, where `Atomics.wait` means idle.
 */
function inContext(dump: ThreadDump, isAwaited: boolean): ThreadDump | [] {
  if (dump.process.threadId === 0 || dump.unreadThreads) return dump;
  const isUsers = hasUserCode(dump);
  if (!isUsers && !isAwaited) return [];
  const isIdle = !isUsers && (dump.facts ?? []).some(({ blocking }) => blocking);
  const facts = dump.facts?.map((each) => ({
    ...each,
    keepsAlive: each.keepsAlive && isAwaited && !isIdle,
    blocking: isIdle ? null : each.blocking,
  }));
  const stacks = dump.stacks.map((stack, index) =>
    isIdle && dump.facts?.[index]?.parked ? { ...stack, leaf: PARKED } : stack,
  );
  // A tracker of 0.1.0 has made its findings already.
  return { ...dump, stacks, facts, findings: dump.findings.filter(({ kind }) => isUsers || kind !== 'blocked') };
}
