import { rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { complain } from '../host/complain.js';
import { RealDate } from '../host/timers.js';
import { orElse } from '../model/or-else.js';

/** The first and last major versions that the tests check. The adapters use more of a runner than it documents. */
const KNOWN = { Jest: [29, 30], Vitest: [2, 5], Mocha: [10, 12] } as const;
/** A marker that is older was left by another run, whose process had the same id. */
const STALE_MS = 3_600_000;

type Runner = keyof typeof KNOWN;

const warned = new Set<Runner>();

/** Whether the adapter knows this version. If not, it says so once, and must then leave the runner alone. */
export function isKnown(runner: Runner, version: string | undefined): boolean {
  const [first, last] = KNOWN[runner];
  const major = Number.parseInt(version ?? '');
  if (major >= first && major <= last) return true;
  const which = version === undefined ? `a ${runner} whose version it can't find` : `${runner} ${version}`;
  giveUp(runner, `supports ${runner} ${first} to ${last}, and this is ${which}`);
  return false;
}

/** Says once for the whole run why the adapter does nothing. */
export function giveUp(runner: Runner, why: string): void {
  if (warned.has(runner)) return;
  warned.add(runner);
  if (isFirstOfRun(runner))
    complain(`the adapter ${why}. The tests run as usual, and taskscope run still works with them.`);
}

/** A runner's workers share nothing but their parent, so the first one leaves a file that is named after it. */
function isFirstOfRun(runner: Runner): boolean {
  const isChild = isMainThread && process.send !== undefined;
  const marker = join(tmpdir(), `taskscope-${runner}-${isChild ? process.ppid : process.pid}.warned`);
  orElse(() => RealDate.now() - statSync(marker).mtimeMs > STALE_MS && rmSync(marker), undefined);
  try {
    writeFileSync(marker, '', { flag: 'wx' });
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EEXIST';
  }
}
