import { placeLabel } from '../format/positions.js';
import { formatNumber } from '../format/quantities.js';
import type { Cause } from '../model/cause.js';
import { pushTo } from '../model/lists.js';
import type { PoolRequest } from '../model/thread-facts.js';
import type { Waiting } from '../model/waiting.js';
import { leafFrame, routeOf, significantFrames } from './words.js';

/** A pool whose requests are younger than this is busy, and moves. */
const MIN_AGE_MS = 500;
const MAX_NAMED = 3;

interface Queued extends PoolRequest {
  readonly task: Waiting;
}

/** Gives a cause to each task whose request has no thread of libuv's pool. The pool serves the whole process, in order. */
export function withThreadPool(tasks: readonly Waiting[], folder: string | null): readonly Waiting[] {
  const requests = tasks
    .flatMap((task) => task.requests?.map((request): Queued => ({ ...request, task })) ?? [])
    .sort(
      (a, b) =>
        (a.task.stack.threadId === b.task.stack.threadId ? 0 : b.waitingMs! - a.waitingMs!) || a.order - b.order,
    );
  const size = requests[0]?.poolSize ?? 0;
  const lookUps = requests.filter(({ isLookUp }) => isLookUp).slice(0, Math.ceil(size / 2));
  const running = requests.filter((request) => !request.isLookUp || lookUps.includes(request)).slice(0, size);
  if (running.length === requests.length) return tasks;
  const isFull = running.length === size;
  const holders = isFull ? running : lookUps;
  if (holders.some(({ waitingMs }) => waitingMs !== null && waitingMs < MIN_AGE_MS)) return tasks;

  const limit = isFull
    ? `${size === 1 ? 'The only thread' : `All ${formatNumber(size)} threads`} of the pool ${size === 1 ? 'is' : 'are'} taken`
    : `Look-ups get ${formatNumber(holders.length)} of the ${formatNumber(size)} threads, and all of those are taken`;
  const why = `${limit}: ${takersOf(holders, folder)}.`;
  const served = new Set(running.map(({ task }) => task));
  return tasks.map((task) => {
    if (!task.requests?.length || task.cause || served.has(task)) return task;
    const cause: Cause = { kind: 'full-thread-pool', waitsFor: `a thread of libuv's pool (${task.subject})`, why };
    return { ...task, cause };
  });
}

/** `3 by load (app.js:4), in file operation read; 1 by …`. */
function takersOf(holders: readonly Queued[], folder: string | null): string {
  const groups = new Map<string, Queued[]>();
  for (const holder of holders) pushTo(groups, takerOf(holder.task, folder), holder);
  const named = [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([taker, { length }]) => `${formatNumber(length)} by ${taker}`);
  return [...named.slice(0, MAX_NAMED), ...(named.length > MAX_NAMED ? ['and others'] : [])].join('; ');
}

function takerOf({ stack, subject }: Waiting, folder: string | null): string {
  if (significantFrames(stack.frames).length > 0) return `${routeOf([stack], folder)}, in ${subject}`;
  const frame = leafFrame(stack);
  return frame ? `${subject} (${placeLabel(frame, folder)})` : subject;
}
