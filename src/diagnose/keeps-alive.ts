import { isUserFrame, packageOf, placeLabel } from '../format/positions.js';
import type { Finding, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Reason } from '../model/options.js';
import type { Prospects } from './liveness.js';
import { andMore, causeKey, leafFrame, routeOf, telling } from './words.js';

const ASKS_WHY_NOT_ENDED = new Set<Reason>(['timeout', 'interrupt', 'test-end']);

/** One finding for each place that made handles which hold the process open. */
export function keepsAlive({ tasks, reason }: Prospects, folder: string | null): Finding[] {
  // A blocked process would not end even if it had no handle.
  if (!ASKS_WHY_NOT_ENDED.has(reason) || tasks.some(({ isBlocking }) => isBlocking)) return [];
  const groups = new Map<string, StackData[]>();
  for (const task of tasks) if (task.keepsAlive) pushTo(groups, causeKey(task.stack), task.stack);
  return [...groups.values()].map((stacks) => {
    const first = stacks[0]!;
    const message = `${first.leaf!.description}${placeOf(first, folder)}${andMore(stacks.length - 1, 'such handle')}`;
    return { kind: 'keeps-alive', message, stackIds: stacks.map(({ id }) => id) };
  });
}

function placeOf(stack: StackData, folder: string | null): string {
  if (telling(stack.frames).length > 0) return `, for ${routeOf([stack], folder)}`;
  const frame = leafFrame(stack);
  if (frame && isUserFrame(frame)) return ` (${placeLabel(frame, folder)})`;
  // The tree names the package of the same frame. It names none where glue has hidden them all.
  const { origin } = stack.leaf!;
  const maker = frame ? packageOf(frame) : origin.map(packageOf).find(Boolean);
  return maker ? ` (made by ${maker})` : '';
}
