import { hasRoomForDump } from '../api/room.js';
import { takeDump } from '../api/snapshot.js';
import { longWaits } from '../diagnose/long-waits.js';
import { complain } from '../host/complain.js';
import { now } from '../host/timers.js';
import type { Dump } from '../model/dump.js';
import { activeTracker } from '../track/active.js';
import { repeat } from './repeat.js';

const CHECKS_PER_LIMIT = 4;
const MIN_PERIOD_MS = 10;

/** Reports each wait that outlasts `limitMs`, once. Returns the way to stop. */
export function watchForLongWaits(limitMs: number, report: (dump: Dump) => void): () => void {
  const periodMs = Math.max(MIN_PERIOD_MS, limitMs / CHECKS_PER_LIMIT);
  /** The nodes that were overdue at the last check, and the stacks that are reported, with the time of each. */
  let overdue = new Map<number, number>();
  let reported = new Map<number, number>();
  let lastEnd = now();
  let wasLate = false;
  let hasRoom = true;

  const check = (): void => {
    const hadRoom = hasRoom;
    // Garbage is not collected again at every check.
    hasRoom = hasRoomForDump({ mayCollect: hadRoom });
    if (!hasRoom)
      return hadRoom ? complain('the heap is nearly full, so the watchdog rests until there is room') : undefined;
    const time = now();
    const nodes =
      activeTracker()
        ?.graph()
        .nodes.filter(({ waitingMs }) => (waitingMs ?? 0) >= limitMs) ?? [];
    const hasNews = nodes.some((node) => !isSameWait(node, overdue));
    overdue = new Map(nodes.map(({ id }) => [id, time]));
    // A dump reads source files, so it is taken only when the far cheaper graph shows something new.
    if (!hasNews) return;
    const dump = takeDump({ reason: 'watchdog', factsOnly: true });
    const known = new Set(dump.stacks.filter((stack) => isSameWait(stack, reported, time)).map(({ id }) => id));
    const news = longWaits(dump, limitMs, known);
    reported = new Map([...known, ...news.findings.flatMap(({ stackIds }) => stackIds)].map((id) => [id, time]));
    if (news.findings.length > 0) report(news);
  };

  return repeat(periodMs, () => {
    // After a blocked loop every task looks stuck, until the callbacks that piled up have run.
    wasLate = !wasLate && now() - lastEnd > 2 * periodMs;
    try {
      if (!wasLate) check();
    } finally {
      lastEnd = now();
    }
  });
}

/** Whether the wait began before it was last seen. One that has moved since then is a new wait. */
function isSameWait(
  wait: { id: number; waitingMs: number | null },
  seen: ReadonlyMap<number, number>,
  time = now(),
): boolean {
  const seenAt = seen.get(wait.id);
  return seenAt !== undefined && (wait.waitingMs ?? 0) >= time - seenAt;
}
