import { isUserFrame } from '../format/positions.js';
import type { Dump } from '../model/dump.js';
import { isUnknown } from '../threads/blank-dump.js';

/** Package managers, which are often installed outside any `node_modules`. */
const LAUNCHER = /(^|[\\/])(npm|npx|pnpm|pnpx|yarn|corepack)(-cli|-[\d.]+)?(\.[cm]?js)?$/;

/**
 * The dumps of processes that have something to say. A wrapper such as npm, which only waits for another process,
 * is left out, unless it is all there is to explain why the program has not ended.
 */
export function relevantProcesses(dumps: readonly Dump[]): Dump[] {
  const telling = dumps.filter((dump) => dump.stacks.length + dump.findings.length > 0 || isUnknown(dump));
  const own = telling.filter((dump) => !isWrapper(dump));
  return own.length > 0 ? own : telling.filter(({ process }) => process.reason !== 'exit');
}

/**
 * One process's dumps, without what misleads about its workers. A worker that no leaf points to is unreferenced and
 * keeps nothing alive. One with none of the user's code is a tool's or a pool's, where `Atomics.wait` means idle.
 */
export function relevantThreads(dumps: readonly Dump[]): Dump[] {
  const needed = new Set(dumps.flatMap(({ stacks }) => stacks.map(({ leaf }) => leaf?.threadId)));
  return dumps.flatMap((dump) => {
    const { threadId } = dump.process;
    if (threadId === 0 || isUnknown(dump)) return dump;
    const isUsers = hasUserCode(dump);
    if (!isUsers && !needed.has(threadId)) return [];
    const misleading = [!needed.has(threadId) && 'keeps-alive', !isUsers && 'blocked'];
    return { ...dump, findings: dump.findings.filter(({ kind }) => !misleading.includes(kind)) };
  });
}

/** Whether the program ran to its end, and left only tasks that lost a race. A file gets that dump, and a terminal not. */
export function endedWell({ process, stacks, findings }: Dump): boolean {
  return process.reason === 'drained' && findings.length === 0 && stacks.some(({ abandoned }) => abandoned);
}

function isWrapper(dump: Dump): boolean {
  const { script = '', reason } = dump.process;
  if (dump.findings.some(({ kind }) => kind !== 'keeps-alive')) return false;
  const isTool = LAUNCHER.test(script) || !hasUserCode(dump);
  return isTool && (reason === 'exit' || dump.stacks.some(({ leaf }) => leaf?.kind === 'process'));
}

function hasUserCode({ stacks }: Dump): boolean {
  return stacks.some(({ frames, origin, leaf }) =>
    [frames, origin, leaf?.origin ?? []].some((list) => list.some(isUserFrame)),
  );
}
