import { capture, sitesOf } from '../engine/call-sites.js';
import type { Dump } from '../model/dump.js';
import type { SnapshotOptions } from '../model/options.js';
import { activeTracker } from '../track/active.js';
import { complain } from './complain.js';
import { load } from './load.js';
import { ownWork } from './own-work.js';

const MAX_FRAMES = 50;

/** Calls `onExit` when this thread ends, with a dump if it leaves tasks behind. */
export function dumpAtExit(contents: SnapshotOptions, onExit: (dump: Dump | undefined) => void): void {
  process.once('exit', () => {
    try {
      ownWork(() => onExit(lastDump(contents)));
    } catch (error) {
      complain(error);
    }
  });
}

function lastDump(contents: SnapshotOptions): Dump | undefined {
  if (!activeTracker()?.mayHaveTasks()) return undefined;
  const dump = load().takeDump({ ...contents, reason: hasDrained() ? 'drained' : 'exit' });
  return dump.findings.length > 0 || dump.stacks.some(({ frames }) => frames.length > 0) ? dump : undefined;
}

/**
 * When the loop runs dry, native code emits `exit`. `process.exit()` and a fatal error do so from Node's JavaScript.
 * `beforeExit` can't tell them apart, because its listeners may start work that ends in either.
 */
function hasDrained(): boolean {
  const sites = sitesOf(capture(MAX_FRAMES, hasDrained));
  return !sites.some(({ script }) => script !== null && /^node:internal\/(process|main)\//.test(script));
}
