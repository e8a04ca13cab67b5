import { functionLabel, placeLabel } from '../format/positions.js';
import { formatNumber } from '../format/quantities.js';
import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import type { Waiting } from '../model/waiting.js';
import type { Prospects } from './liveness.js';
import { ringsOf } from './rings.js';
import { andMore, routeOf, telling } from './words.js';

const MAX_NAMED = 3;
const BARE_RING = 'It waits on promises that were resolved with each other, so none can settle.';

/** One finding for each kind of ring of tasks that nothing outside the ring can free. */
export function deadlock(prospects: Prospects, folder: string | null): Finding[] {
  if (prospects.reason === 'exit') return [];
  const isCaught = (task: Waiting): boolean => !prospects.free.has(task);
  const rings = ringsOf(prospects.tasks.filter(isCaught), (task) => prospects.needsOf(task).filter(isCaught));
  const alike = new Map<string, Waiting[][]>();
  for (const ring of rings) {
    // The edges of work that was not captured are guesses.
    if (ring.some(({ stack }) => stack.frames.some(({ file, hidden }) => file === null && !hidden))) continue;
    const named = ring.filter(hasPlace);
    const held = ring.find(({ rule, needs }) => rule === 'holder' && needs.length > 0)?.stack.leaf?.description;
    const waiter = named.length > 0 ? undefined : prospects.withWaiters(ring).find(hasPlace);
    if (named.length > 0) pushTo(alike, describe(named, held, folder), ring);
    else if (waiter) pushTo(alike, `${routeOf([waiter.stack], folder)}\n${BARE_RING}`, ring);
  }
  return [...alike].map(([text, group]) => {
    const [first, ...rest] = text.split('\n');
    const message = [first + andMore(group.length - 1, 'ring'), ...rest].join('\n');
    const stackIds = prospects.withWaiters(group.flat()).map(({ stack }) => stack.id);
    return { kind: 'deadlock', message, stackIds };
  });
}

function hasPlace({ stack }: Waiting): boolean {
  return telling(stack.frames).length > 0;
}

function describe(ring: readonly Waiting[], held: string | undefined, folder: string | null): string {
  const routes = [...new Set(ring.map(({ stack }) => routeOf([stack], folder)))];
  const list = routes.slice(0, MAX_NAMED).join(' and ') + andMore(routes.length - MAX_NAMED, 'task');
  if (ring.length > 1) {
    const subject = routes.length === 1 ? `${formatNumber(ring.length)} of these tasks` : 'They';
    return `${list}\n${subject} wait for each other, so none can go on${held ? `: ${held}` : ''}.`;
  }
  if (held) return `${list}\nIt waits for what it holds itself: ${held}.`;
  const callback = ring[0]!.stack.frames.find((frame) => frame.kind === 'then' && !frame.hidden && frame.file !== null);
  const frames = telling(ring[0]!.stack.frames);
  if (callback && !frames.includes(callback)) {
    return `${list}\nIt waits for a callback (${placeLabel(callback, folder)}) that runs only after it has finished itself.`;
  }
  if (frames.length === 1) return `${list}\nIt waits for its own result.`;
  const [last, first] = [frames.at(-1)!, frames[0]!].map(
    (frame) => `${functionLabel(frame)} (${placeLabel(frame, folder)})`,
  );
  return `${list}\n${last} waits for ${first}, which waits for it in turn.`;
}
