import { isAbsolute, relative } from 'node:path';
import type { FrameData } from '../../model/dump.js';
import type { TaskView, Wait, WaitMeaning } from '../types.js';
import type { Census, Usage } from './census.js';
import type { Hold } from './holds.js';
import { entryOfLeaf, perExtraction, waitersOf } from './packages.js';
import { isOther, isSame, receiverAt, type Receiver } from './receivers.js';

// A dump lists the holders of every waiter.
const MAX_EDGES = 250_000;
const MAX_PLACES = 2;

/** The holds that a wait may be for. */
interface Holders {
  readonly holds: readonly Hold[];
  /** Whether the library's own counters add up to them, which allows a `deadlock` finding. */
  readonly isComplete: boolean;
  /** Set when some of them are holds of other instances. */
  readonly hasOthers?: true;
}

type Describe = (wait: Wait, call: FrameData | undefined, kind: string, subject: string) => WaitMeaning;

/** Makes the function that describes a wait for a slot, with the tasks that hold them. */
export function contention(library: Census): Describe {
  const knownOf = perExtraction(() => new Map<FrameData | undefined, WaitMeaning & Holders>());
  const maxHolders = perExtraction((wait) => Math.ceil(MAX_EDGES / waitersOf(wait, library.isOwn).length));
  const find = (wait: Wait, receiver: Receiver | undefined): WaitMeaning & Holders => {
    const contended = library.usages(wait).filter(({ isContended }) => isContended);
    const holders = holdersOf(receiver, wait, library);
    const tasks = tasksOf(holders.holds);
    const isUnheld = library.holds(wait).length === 0 && contended.length > 0;
    const isCut = tasks.length > maxHolders(wait);
    return {
      ...holders,
      description: detailsOf(receiver, contended) + (isUnheld ? '; no known task holds one' : placesOf(holders)),
      waitsOn: tasks.slice(0, maxHolders(wait)),
      mayEndAnyway: !holders.isComplete || isCut || contended.some(({ hasOtherWayOut }) => hasOtherWayOut),
    };
  };
  return (wait, call, kind, subject) => {
    const known = knownOf(wait);
    const receiver = receiverAt(call);
    const found = known.get(call) ?? known.set(call, find(wait, receiver)).get(call)!;
    // A task that has `from.lock` and wants `to.lock` waits for the others.
    const isOwnOther = (hold: Hold): boolean => hold.task === wait.task && hold.receiver?.text !== receiver?.text;
    const rest = found.hasOthers && !found.mayEndAnyway ? found.holds.filter((hold) => !isOwnOther(hold)) : [];
    const waitsOn = rest.length > 0 ? tasksOf(rest) : found.waitsOn;
    return {
      kind,
      description: `waiting for ${subject}${found.description}`,
      waitsOn,
      mayEndAnyway: found.mayEndAnyway,
    };
  };
}

/** Nothing leads from a promise to its limiter, so the holders are told by the syntax of their calls. */
function holdersOf(receiver: Receiver | undefined, wait: Wait, library: Census): Holders {
  const [holds, usages] = [library.holds(wait), library.usages(wait)];
  const counts = usages.filter(({ isContended }) => isContended).map(({ held }) => held);
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  const same = holds.filter((hold) => isSame(hold.receiver, receiver));
  if (most > 0 && same.length === most) return { holds: same, isComplete: same.every(({ isSure }) => isSure) };

  const possible = holds.filter((hold) => !isOther(hold.receiver, receiver));
  const isAllFound = holds.length === usages.reduce((sum, { held }) => sum + held, 0);
  const isComplete =
    isAllFound && counts.some((held) => held <= possible.length) && possible.every(({ isSure }) => isSure);
  if (isAllFound && possible.length <= most) return { holds: possible, isComplete };
  // Some of these hold another instance. That is worth saying only when every one of them is blocked in the same way.
  if (isComplete && possible.every(({ task }) => entryOfLeaf(task, library.isOwn))) {
    return { holds: possible, isComplete, hasOthers: true };
  }
  if (usages.filter(({ held }) => held > 0).length === 1) return { holds: possible, isComplete: false };
  const alike = possible.filter((hold) => receiver?.maker && hold.receiver?.text === receiver.text);
  return { holds: usages.length === 0 && same.length === 0 ? alike : same, isComplete: false };
}

function tasksOf(holds: readonly Hold[]): TaskView[] {
  return [...new Set(holds.map(({ task }) => task))];
}

/** ` (pool: 2 of 2 in use)`, as far as that is known. */
function detailsOf(receiver: Receiver | undefined, contended: readonly Usage[]): string {
  const uses = new Set(contended.map(({ held, capacity }) => (capacity ? `${held} of ${capacity} in use` : '')));
  const details = [receiver?.text, uses.size === 1 && [...uses][0]].filter(Boolean);
  return details.length > 0 ? ` (${details.join(': ')})` : '';
}

function placesOf({ holds, hasOthers }: Holders): string {
  if (hasOthers) return ', held by one of the tasks below';
  const places = [
    ...new Set(holds.flatMap(({ place }) => (place?.file ? `${shortPath(place.file)}:${place.line}` : []))),
  ];
  if (places.length === 0) return '';
  return `, held since ${places.slice(0, MAX_PLACES).join(' and ')}${places.length > MAX_PLACES ? ' and others' : ''}`;
}

function shortPath(file: string): string {
  const path = relative('.', file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}
