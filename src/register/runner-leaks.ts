import { takeDump } from '../api/snapshot.js';
import { narrowTo } from '../diagnose/narrow.js';
import type { Dump, Finding, StackData } from '../model/dump.js';
import type { SnapshotOptions } from '../model/options.js';
import { isRunnerFile } from '../model/test-runners.js';
import { isShown, isUserFrame } from '../model/user-code.js';

/** A package's handle that is younger may be only a part of the runner's last work. */
const MIN_AGE_MS = 500;
const WHY = 'The test runner ended its own process while this still held it open.';

/**
 * What a `globalSetup` or a plugin has left open, when the runner gives up waiting and calls `process.exit()`.
 * The findings are hints, since a run that ends in this way passes. Undefined if all that is open is the runner's own.
 */
export function runnerLeaksDump(contents: SnapshotOptions): Dump | undefined {
  const dump = takeDump({ ...contents, reason: 'test-end' });
  const byId = new Map(dump.stacks.map((stack) => [stack.id, stack]));
  const leaks = dump.findings
    .filter(({ kind, stackIds }) => kind === 'keeps-alive' && isLeft(byId.get(stackIds[0]!)!))
    .map((finding, index): Finding => {
      return { ...finding, kind: 'leak', message: finding.message + (index === 0 ? `\n${WHY}` : ''), proved: false };
    });
  if (leaks.length === 0) return undefined;
  // A teardown that has not finished is shown too.
  const waiting = dump.stacks.filter(({ frames }) => frames.some(isUserFrame)).map(({ id }) => id);
  const { stacks } = narrowTo(dump, [...leaks, { ...leaks[0]!, stackIds: waiting }]);
  return { ...dump, process: { ...dump.process, reason: 'exit' }, stacks, findings: leaks };
}

function isLeft({ frames, leaf, waitingMs }: StackData): boolean {
  const calls = [...frames, ...(leaf?.origin ?? [])];
  const maker = calls.findLast(isShown);
  return calls.some(isUserFrame) || (maker !== undefined && !isRunnerFile(maker.file) && (waitingMs ?? 0) > MIN_AGE_MS);
}
