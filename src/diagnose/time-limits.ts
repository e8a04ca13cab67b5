import { formatDuration } from '../format/quantities.js';
import { timeLimitAlong } from '../format/route.js';
import type { Finding, StackData } from '../model/dump.js';

/** Adds to each finding when a time limit ends its wait: the cause's own, or that of a race which the cause is in. */
export function withTimeLimits(findings: readonly Finding[], stacks: readonly StackData[]): Finding[] {
  if (!stacks.some(({ leaf }) => leaf?.timeLimitMs !== undefined)) return [...findings];
  const byId = new Map(stacks.map((stack) => [stack.id, stack]));
  const waiters = new Map(
    stacks.flatMap((stack) => stack.leaf?.waitsOn.map((id) => [id, stack] as const) ?? []).reverse(),
  );
  return findings.map((finding) => {
    const route = new Set([byId.get(finding.stackIds[0]!)!]);
    for (const { id } of route) if (waiters.has(id)) route.add(waiters.get(id)!);
    const ms = timeLimitAlong([...route]);
    if (ms === undefined || finding.kind === 'blocked') return finding;
    const sentence = `A time limit ends the wait ${ms > 0 ? `in ${formatDuration(ms)}` : 'now'}.`;
    return { ...finding, message: finding.message + (finding.message.includes('\n') ? ' ' : '\n') + sentence };
  });
}
