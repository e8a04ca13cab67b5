import { blockedFinding } from '../diagnose/blocked.js';
import { heapRoom } from '../engine/heap-size.js';
import { formatCount, formatNumber } from '../format/quantities.js';
import { BLANK_STACK } from '../model/blank-stack.js';
import type { Dump, FrameData, FrameKind, StackData } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import { isRuntimeSite, type Site } from '../model/site.js';
import { isUserFrame, packageNameOf } from '../model/user-code.js';
import { fileOfScript } from '../source/files.js';
import { activeTracker } from '../track/active.js';
import { HAS_ENDED, thisThread } from './dump-of.js';

const MAX_LINES = 100;

/** The dump of a thread whose heap is nearly full: a count for each line at which calls wait. It reads no source. */
export function smallDump(request: DumpRequest): Dump {
  const { lines = [], notes = [] } = activeTracker()?.awaitedLines?.() ?? {};
  // When a program ends, its packages' idle loops are of no interest.
  const wanted =
    HAS_ENDED.has(request.reason) && !request.all
      ? lines.filter(({ site }) => isUserFrame(frameAt(site, 'await')))
      : lines;
  const busiest = wanted.toSorted((a, b) => b.count - a.count).slice(0, MAX_LINES);
  const stacks = busiest.map(({ id, site, count, waitingMs }): StackData => {
    const description = `${formatCount(count, 'call')} at this line; the wait was not read`;
    const leaf = { kind: 'unknown', description, waitsOn: [], origin: [] };
    return { ...BLANK_STACK, id, waitingMs: Math.round(waitingMs), frames: [frameAt(site, 'await')], leaf };
  });
  const running = request.blockedAt?.map((site) => frameAt(site, 'call')).toReversed();
  const blocked = running && { ...BLANK_STACK, id: Math.max(0, ...stacks.map(({ id }) => id)) + 1, frames: running };
  const room = formatNumber(Math.max(0, Math.floor(heapRoom() / 2 ** 20)));
  const note =
    `The heap has only ${room} MiB left, which is too little for a whole dump. This smaller one counts the calls at ` +
    `each await, for up to ${MAX_LINES} lines, without source maps, and looks for no cause. ` +
    'Raise --max-old-space-size to get the rest.';
  const info = thisThread(request);
  return {
    version: 1,
    process: info,
    stacks: blocked ? [blocked, ...stacks] : stacks,
    findings: blocked ? [blockedFinding(blocked, 'running', info.cwd ?? null, info.threadId)] : [],
    notes: [note, ...notes],
  };
}

function frameAt(site: Site, kind: FrameKind): FrameData {
  const { script, functionName, line, column } = site;
  const position = { functionName, className: null, file: script && fileOfScript(script), line, column, source: null };
  return { ...position, kind, hidden: isRuntimeSite(site), package: packageNameOf(position) ?? null, contexts: [] };
}
