import { functionLabel, placeLabel } from '../format/positions.js';
import { formatNumber, formatSome } from '../format/quantities.js';
import type { Finding } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { isShown } from '../model/user-code.js';
import type { Waiting } from '../model/waiting.js';
import type { Liveness } from './liveness.js';
import { ringsOf } from './rings.js';
import { andMore, hasUserFrame, routeOf, significantFrames } from './words.js';

const MAX_NAMED = 3;
const BARE_RING = 'It waits on promises that were resolved with each other, so none can settle.';
export const WAY_OUT = 'Other code could still end it, by a release, a higher limit or a cancel.';

/**
 * One finding for each kind of ring of tasks that no other task is about to free. A ring through a holder is only likely
 * until something proves that no running code can end one of its waits.
 */
export function deadlock(liveness: Liveness, folder: string | null): Finding[] {
  if (liveness.reason === 'exit') return [];
  const isCaught = (task: Waiting): boolean => !liveness.free.has(task);
  const rings = ringsOf(liveness.tasks.filter(isCaught), (task) => liveness.needsOf(task).filter(isCaught));
  const alike = new Map<string, { readonly words: Words; readonly ring: Waiting[]; readonly proved: boolean }[]>();
  for (const ring of rings) {
    // The edges of work that was not captured are guesses.
    if (ring.some(({ stack }) => stack.frames.some(({ file, hidden }) => file === null && !hidden))) continue;
    const named = ring.filter(hasPlace);
    const held = ring.find(({ rule, needs }) => rule === 'holder' && needs.length > 0)?.stack.leaf?.description;
    const proved = !ring.some((task) => liveness.freeable.has(task));
    const waiter = named.length > 0 ? undefined : liveness.withWaiters(ring).find(hasPlace);
    const explained = ring.find(({ cause, needs }) => cause && needs.length > 0);
    const words = explained
      ? withCause(explained, ring, liveness, folder)
      : waiter
        ? { where: routeOf([waiter.stack], folder), why: BARE_RING }
        : named.length > 0 && describe(named, held, folder);
    if (words) pushTo(alike, JSON.stringify([ring[0]!.stack.threadId, words, proved]), { words, ring, proved });
  }
  return [...alike.values()].map((group) => {
    const { words, proved } = group[0]!;
    const why = proved ? words.why : `${words.why} ${WAY_OUT}`;
    const stackIds = liveness.withWaiters(group.flatMap(({ ring }) => ring)).map(({ stack }) => stack.id);
    return {
      kind: 'deadlock',
      message: `${words.where.replace(/\.?$/, `${andMore(group.length - 1, 'ring')}$&`)}\n${why}`,
      stackIds,
      proved,
    };
  });
}

interface Words {
  readonly where: string;
  readonly why: string;
}

/** For a ring through an owner's slots. Its library's own tasks may be in the ring too, and are not named. */
function withCause(task: Waiting, ring: readonly Waiting[], liveness: Liveness, folder: string | null): Words {
  const { waitsFor, why } = task.cause!;
  const callers = liveness.withWaiters([task]);
  const waiter = callers.find(hasUserFrame) ?? task;
  const waits = ring.filter(({ cause }) => cause);
  const others = new Set(waits.map(({ cause }) => cause!.waitsFor));
  others.delete(waitsFor);
  const ending =
    waits.length === 1
      ? 'So it waits for itself.'
      : `They wait for each other${others.size > 0 ? `: another waits for ${formatSome(others, ' and ')}` : ''}.`;
  return { where: `${routeOf([waiter.stack], folder)} waits for ${waitsFor}.`, why: `${why} ${ending}` };
}

function hasPlace({ stack }: Waiting): boolean {
  return significantFrames(stack.frames).length > 0;
}

function describe(ring: readonly Waiting[], held: string | undefined, folder: string | null): Words {
  const ownFirst = ring.toSorted((a, b) => Number(hasUserFrame(b)) - Number(hasUserFrame(a)));
  const routes = [...new Set(ownFirst.map(({ stack }) => routeOf([stack], folder)))];
  const where = routes.slice(0, MAX_NAMED).join(' and ') + andMore(routes.length - MAX_NAMED, 'task');
  if (ring.length > 1) {
    const subject = routes.length === 1 ? `${formatNumber(ring.length)} of these tasks` : 'They';
    return { where, why: `${subject} wait for each other${held ? `: ${held}` : ', so none can go on'}.` };
  }
  if (held) return { where, why: `It waits for what it holds itself: ${held}.` };
  const callback = ring[0]!.stack.frames.find((frame) => frame.kind === 'then' && isShown(frame));
  const frames = significantFrames(ring[0]!.stack.frames);
  if (callback && !frames.includes(callback)) {
    return {
      where,
      why: `It waits for a callback (${placeLabel(callback, folder)}) that runs only after it has finished itself.`,
    };
  }
  if (frames.length === 1) return { where, why: 'It waits for its own result.' };
  const [last, first] = [frames.at(-1)!, frames[0]!].map(
    (frame) => `${functionLabel(frame)} (${placeLabel(frame, folder)})`,
  );
  return { where, why: `${last} waits for ${first}, which waits for it in turn.` };
}
