import { isAbsolute, relative } from 'node:path';
import type { FrameData } from '../../model/dump.js';
import type { Wait, WaitMeaning } from '../types.js';
import type { Census, Usage } from './census.js';
import type { Hold } from './holds.js';
import { entryOfLeaf, perExtraction, waitersOf, type FrameTest } from './packages.js';
import { isOther, isSame, receiverAt, type Receiver } from './receivers.js';

// A dump lists the holders of every waiter.
const MAX_EDGES = 250_000;
const MAX_PLACES = 2;

/**
 * Makes the function that describes a wait for a slot, with the tasks that hold them.
 *
 * Nothing leads from a promise to its limiter, so the holders are told by the syntax of their calls. The list counts as
 * complete, which allows a `deadlock` finding, only when the library's own counters add up to it.
 */
export function contention(
  library: Census,
): (wait: Wait, call: FrameData | undefined, kind: string, subject: string) => WaitMeaning {
  const stateOf = perExtraction((wait) => ({
    holds: library.holds(wait),
    usages: library.usages(wait),
    waiters: waitersOf(wait, library.isOwn).length,
    known: new Map<FrameData | undefined, Omit<WaitMeaning, 'kind'>>(),
  }));
  return (wait, call, kind, subject) => {
    const { holds, usages, waiters, known } = stateOf(wait);
    if (!known.has(call)) {
      const receiver = receiverAt(call);
      const contended = usages.filter(({ isContended }) => isContended);
      const { holders, isComplete } = holdersOf(receiver, holds, usages, library.isOwn);
      const waitsOn = [...new Set(holders.map(({ task }) => task))];
      const shown = waitsOn.slice(0, Math.max(1, MAX_EDGES / waiters));
      const isCertain = isComplete && shown.length === waitsOn.length && !contended.some((each) => each.hasOtherWayOut);
      const description =
        detailsOf(receiver, contended) + placesOf(holders, holds.length === 0 && contended.length > 0);
      known.set(call, { description, waitsOn: shown, mayEndAnyway: !isCertain });
    }
    const meaning = known.get(call)!;
    return { ...meaning, kind, description: `waiting for ${subject}${meaning.description}` };
  };
}

function holdersOf(
  receiver: Receiver | undefined,
  holds: readonly Hold[],
  usages: readonly Usage[],
  isOwn: FrameTest,
): { holders: readonly Hold[]; isComplete: boolean } {
  const counts = usages.filter(({ isContended }) => isContended).map(({ held }) => held);
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  const same = holds.filter((hold) => isSame(hold.receiver, receiver));
  if (most > 0 && same.length === most) return { holders: same, isComplete: same.every(({ isSure }) => isSure) };

  const possible = holds.filter((hold) => !isOther(hold.receiver, receiver));
  const isAllFound = holds.length === usages.reduce((sum, { held }) => sum + held, 0);
  const isComplete =
    isAllFound && counts.some((held) => held <= possible.length) && possible.every(({ isSure }) => isSure);
  if (isAllFound && possible.length <= most) return { holders: possible, isComplete };
  // Some of these hold another instance. That is worth saying only when every one of them is blocked in the same way.
  if (isComplete && possible.every(({ task }) => entryOfLeaf(task, isOwn))) return { holders: possible, isComplete };
  const isOnlyInstance = usages.filter(({ held }) => held > 0).length === 1;
  const alike = possible.filter((hold) => receiver?.maker && hold.receiver?.text === receiver.text);
  return {
    holders: isOnlyInstance ? possible : usages.length === 0 && same.length === 0 ? alike : same,
    isComplete: false,
  };
}

/** ` (pool: 2 of 2 in use)`, as far as that is known. */
function detailsOf(receiver: Receiver | undefined, contended: readonly Usage[]): string {
  const uses = new Set(contended.map(({ held, capacity }) => (capacity ? `${held} of ${capacity} in use` : '')));
  const details = [receiver?.text, uses.size === 1 && [...uses][0]].filter(Boolean);
  return details.length > 0 ? ` (${details.join(': ')})` : '';
}

function placesOf(holders: readonly Hold[], isUnheld: boolean): string {
  if (isUnheld) return '; no known task holds one';
  const places = [
    ...new Set(holders.flatMap(({ place }) => (place?.file ? `${shortPath(place.file)}:${place.line}` : []))),
  ];
  if (places.length === 0) return '';
  return `, held since ${places.slice(0, MAX_PLACES).join(' and ')}${places.length > MAX_PLACES ? ' and others' : ''}`;
}

function shortPath(file: string): string {
  const path = relative('.', file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}
