import { placeLabel, releaseOf } from '../format/positions.js';
import type { Finding, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Reason } from '../model/options.js';
import { isUserFrame } from '../model/user-code.js';
import type { Liveness } from './liveness.js';
import { andMore, causeKey, leafFrame, routeOf, significantFrames } from './words.js';

const ASKS_WHY_NOT_ENDED = new Set<Reason>(['timeout', 'interrupt', 'test-end']);

/** One finding for each place that made handles which hold the process open. */
export function keepsAlive({ tasks, reason }: Liveness, folder: string | null): Finding[] {
  if (!ASKS_WHY_NOT_ENDED.has(reason)) return [];
  // A blocked thread would not end even if it had no handle.
  const blocked = new Set(tasks.filter(({ blocking }) => blocking).map(({ stack }) => stack.threadId));
  const groups = new Map<string, StackData[]>();
  for (const task of tasks)
    if (task.keepsAlive && !blocked.has(task.stack.threadId)) pushTo(groups, causeKey(task), task.stack);
  return [...groups.values()].map((stacks) => {
    const first = stacks[0]!;
    const message = `${first.leaf!.description}${placeOf(first, folder)}${andMore(stacks.length - 1, 'such handle')}`;
    return { kind: 'keeps-alive', message, stackIds: stacks.map(({ id }) => id), proved: false };
  });
}

function placeOf(stack: StackData, folder: string | null): string {
  if (significantFrames(stack.frames).length > 0) return `, for ${routeOf([stack], folder)}`;
  const frame = leafFrame(stack);
  const { origin } = stack.leaf!;
  if (frame && isUserFrame(frame)) {
    const opener = origin.slice(origin.lastIndexOf(frame)).map(releaseOf).findLast(Boolean);
    return ` (${placeLabel(frame, folder)}${opener ? `, through ${opener}` : ''})`;
  }
  // The tree names the package of the same frame. It names none where glue has hidden them all.
  const maker = frame ? releaseOf(frame) : origin.map(releaseOf).find(Boolean);
  return maker ? ` (made by ${maker})` : '';
}
