import type { Dump } from '../model/dump.js';
import { isHint } from '../model/finding.js';
import { hasUserCode } from '../model/user-code.js';

/** Package managers, which are often installed outside any `node_modules`. */
const LAUNCHER = /(^|[\\/])(npm|npx|pnpm|pnpx|yarn|corepack)(-cli|-[\d.]+)?(\.[cm]?js)?$/;

/**
 * The dumps of processes that have something to say. A wrapper such as npm, which only waits for another process,
 * is left out, unless it is all there is to explain why the program has not ended.
 */
export function relevantProcesses(dumps: readonly Dump[]): Dump[] {
  const nonEmpty = dumps.filter((dump) => dump.stacks.length + dump.findings.length > 0 || dump.unreadThreads);
  const own = nonEmpty.filter((dump) => !isWrapper(dump));
  return own.length > 0 ? own : nonEmpty.filter(({ process }) => process.reason !== 'exit');
}

/** Whether the program ran to its end, and left only tasks that lost a race. A file gets that dump, and a terminal not. */
export function endedWell({ process, stacks, findings }: Dump): boolean {
  return process.reason === 'drained' && findings.every(isHint) && stacks.some(({ abandoned }) => abandoned);
}

function isWrapper(dump: Dump): boolean {
  const { script = '', reason } = dump.process;
  if (dump.findings.some((finding) => finding.kind !== 'keeps-alive' && !isHint(finding))) return false;
  // A test runner that had to force its exit says what held it open.
  if (reason === 'exit' && dump.findings.length > 0) return false;
  const isTool = LAUNCHER.test(script) || !hasUserCode(dump);
  return isTool && (reason === 'exit' || dump.stacks.some(({ leaf }) => leaf?.kind === 'process'));
}
