import { placeLabel, releaseOf } from '../format/positions.js';
import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Reason } from '../model/options.js';
import { isShown, isUserFrame } from '../model/user-code.js';
import type { Waiting } from '../model/waiting.js';
import type { Liveness } from './liveness.js';
import { andMore, causeKey, leafFrame, routeOf, significantFrames } from './words.js';

const ASKS_WHY_NOT_ENDED = new Set<Reason>(['timeout', 'interrupt', 'test-end']);

/** One finding for each place that made handles which hold the process open. */
export function keepsAlive({ tasks, reason }: Liveness, folder: string | null): Finding[] {
  // Someone who attaches to a program that has no task of its own left, and is no server, wants to know the same.
  const isAtWork = ({ stack }: Waiting): boolean => stack.frames.some(isUserFrame) || stack.leaf?.kind === 'server';
  const isDone = reason === 'attach' && !tasks.some(isAtWork);
  if (!ASKS_WHY_NOT_ENDED.has(reason) && !isDone) return [];
  // A blocked thread would not end even if it had no handle.
  const blocked = new Set(tasks.filter(({ blocking }) => blocking).map(({ stack }) => stack.threadId));
  const groups = new Map<string, Waiting[]>();
  for (const task of tasks) if (task.keepsAlive && !blocked.has(task.stack.threadId)) pushTo(groups, keyOf(task), task);
  return [...groups.values()].map((group) => {
    const first = group[0]!;
    const message = `${first.stack.leaf!.description}${first.stack.threadId ? `, in thread ${first.stack.threadId}` : ''}${placeOf(first, folder)}${andMore(group.length - 1, 'such handle')}`;
    return { kind: 'keeps-alive', message, stackIds: group.map(({ stack }) => stack.id), proved: false };
  });
}

/** One line of the user's may have led a library to open handles of many sorts. */
function keyOf(task: Waiting): string {
  const opener = task.stack.frames.length === 0 ? task.stack.leaf!.origin.findLast(isShown) : undefined;
  return `${causeKey(task)} ${opener?.file}:${opener?.line}`;
}

function placeOf({ stack, namesPackage }: Waiting, folder: string | null): string {
  if (significantFrames(stack.frames).length > 0) return `, for ${routeOf([stack], folder)}`;
  const frame = leafFrame(stack);
  const { origin } = stack.leaf!;
  if (frame && isUserFrame(frame)) {
    const opener = !namesPackage && origin.slice(origin.lastIndexOf(frame)).map(releaseOf).findLast(Boolean);
    return ` (${placeLabel(frame, folder)}${opener ? `, through ${opener}` : ''})`;
  }
  // The tree names the package of the same frame. It names none where glue has hidden them all.
  const maker = frame ? releaseOf(frame) : origin.map(releaseOf).find(Boolean);
  return maker && !namesPackage ? ` (made by ${maker})` : '';
}
