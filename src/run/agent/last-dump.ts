import { hasProgramLine, interruptedSites } from '../../engine/interrupts.js';
import { findShared } from '../../engine/shared.js';
import { pauseSync } from '../../host/delays.js';
import type { DumpRequest } from '../../model/options.js';
import type { Endpoint } from '../../model/thread-dump.js';
import { silentDump } from '../../threads/blank-dump.js';
import { RunFolder } from '../folder.js';

/**
 * Runs on a main thread that was blocked in a call such as `execSync` until `taskscope run` ended its child.
 * The interrupt lands before that call returns, so the line is known. It never returns: the process has timed out,
 * and must not go on as if the child had finished.
 */
export function dumpAndFreeze(path: string, key: string, request: DumpRequest): void {
  try {
    const blockedAt = interruptedSites(dumpAndFreeze);
    const takeDump = hasProgramLine(blockedAt) ? findShared<Endpoint>('endpoint')?.dump : undefined;
    new RunFolder(path).write(
      'answer',
      key,
      takeDump?.({ ...request, blockedAt, wasReleased: true }) ?? silentDump(request),
    );
  } finally {
    pauseSync(Infinity);
  }
}
