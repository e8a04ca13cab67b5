import { hasProgramLine, interruptedSites } from '../../engine/interrupts.js';
import type { Dump, Finding } from '../../model/dump.js';
import type { DumpRequest } from '../../model/options.js';
import { silentDump } from '../../threads/blank-dump.js';
import { load } from '../../register/load.js';
import { RunFolder } from '../folder.js';

/**
 * Runs on a main thread that was held in a call such as `execSync` until `taskscope run` ended its child.
 * The interrupt lands before that call returns, so the line is known. It never returns: the process has timed out,
 * and must not go on as if the child had finished.
 */
export function dumpAndHold(path: string, key: string, request: DumpRequest): void {
  try {
    const sites = interruptedSites(dumpAndHold);
    const dump = hasProgramLine(sites) ? load().takeDump({ ...request, blockedAt: sites }) : silentDump(request);
    // `spawnSync` itself calls nothing after its child ends, so there the interrupt lands in the next call.
    const isExact = sites.some(({ script }) => script === 'node:child_process');
    const findings = hasProgramLine(sites)
      ? dump.findings.map((finding) => explained(finding, isExact))
      : dump.findings;
    new RunFolder(path).write('answer', key, { ...dump, findings } satisfies Dump);
  } finally {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }
}

function explained(finding: Finding, isExact: boolean): Finding {
  if (finding.kind !== 'blocked') return finding;
  const [place] = finding.message.split('\n');
  const message = isExact
    ? `${place}\nIt waits for a child process with a synchronous call, so no other task can go on.`
    : `just before ${place}\nIt was held in native code, such as spawnSync. This is where it went on once its children were ended.`;
  return { ...finding, message };
}
