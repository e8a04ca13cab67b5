import { formatDuration } from '../format/quantities.js';
import type { Dump, Finding, StackData } from '../model/dump.js';
import { isHint } from '../model/finding.js';
import { pushTo } from '../model/lists.js';
import type { ThreadDump } from '../model/thread-dump.js';
import type { Waiting } from '../model/waiting.js';
import { findingsOf, tasksOf } from './findings.js';
import { narrowTo } from './narrow.js';
import { withTimeLimits } from './time-limits.js';
import { routeOf } from './words.js';

/**
 * The part of a dump about tasks that have not moved for `limitMs`, but for those in `known`.
 * A deadlock, or a finding that the dump proves, stays as it is. Each other cause becomes a `long-wait`.
 */
export function longWaits(taken: ThreadDump, limitMs: number, known: ReadonlySet<number>): Dump {
  const { facts: _, ...rest } = taken;
  const tasks = tasksOf(taken);
  const found = [...rest.findings, ...findingsOf(tasks, 'watchdog', rest.process.cwd ?? null)];
  const dump = { ...rest, findings: found.filter((finding) => !isHint(finding)) };
  const facts = new Map(tasks.map((task) => [task.stack, task]));
  const waiters = new Map<number, StackData[]>();
  for (const stack of dump.stacks) for (const id of stack.leaf?.waitsOn ?? []) pushTo(waiters, id, stack);
  const behind = (stacks: readonly StackData[], admits: (stack: StackData) => boolean): Set<StackData> => {
    const found = new Set(stacks);
    for (const { id } of found) for (const waiter of waiters.get(id) ?? []) if (admits(waiter)) found.add(waiter);
    return found;
  };

  // A task that waits for one that moves is making progress.
  const moving = behind(
    dump.stacks.filter(({ waitingMs }) => waitingMs !== null && waitingMs < limitMs),
    () => true,
  );
  const stuck = dump.stacks.filter((stack) => !moving.has(stack) && !stack.abandoned && !known.has(stack.id));
  const stuckIds = new Set(stuck.map(({ id }) => id));
  const grave = dump.findings.filter(({ stackIds }) => stuckIds.has(stackIds[0]!));
  const covered = new Set(dump.findings.flatMap(({ stackIds }) => stackIds));

  const causes = new Map<string, StackData[]>();
  for (const stack of stuck) {
    const isCause = !covered.has(stack.id) && !stack.leaf?.waitsOn.some((id) => stuckIds.has(id) || known.has(id));
    // A server or an interval that no task waits for is meant to last.
    const isAwaited = stack.frames.length > 0 || waiters.has(stack.id);
    if (isCause && isAwaited && stack.waitingMs !== null) pushTo(causes, placeOf(stack, waiters, dump), stack);
  }
  const findings = [...causes].map(([place, stacks]): Finding => {
    const stackIds = [...behind(stacks, ({ id }) => stuckIds.has(id))].map(({ id }) => id);
    return { kind: 'long-wait', message: messageOf(place, stacks, facts), stackIds, proved: false };
  });
  return narrowTo(dump, [...grave, ...withTimeLimits(findings, dump.stacks)]);
}

function placeOf(stack: StackData, waiters: ReadonlyMap<number, StackData[]>, dump: Dump): string {
  const owner = stack.frames.length > 0 ? stack : (waiters.get(stack.id)?.[0] ?? stack);
  return routeOf([owner], dump.process.cwd ?? null);
}

function messageOf(place: string, stacks: readonly StackData[], facts: ReadonlyMap<StackData, Waiting>): string {
  const longest = stacks.reduce((a, b) => (b.waitingMs! > a.waitingMs! ? b : a));
  const others = stacks.length > 1 ? `, the longest of ${stacks.length} alike` : '';
  const { cause, proof, summary } = facts.get(longest) ?? {};
  const leaf = longest.leaf?.timeLimitMs === undefined ? longest.leaf?.description : summary;
  const what = cause ? [`It waits for ${cause.waitsFor}.`, cause.why] : [leaf && `It waits on: ${leaf}.`];
  const why = [...what, !proof && 'It may still finish.'].filter(Boolean).join(' ');
  return `${place} has not moved for ${formatDuration(longest.waitingMs!)}${others}\n${why}`;
}
