import { isAbsolute, relative } from 'node:path';
import type { FrameData } from '../../model/dump.js';
import type { TaskView, Wait, WaitMeaning } from '../types.js';
import type { Lease } from './leases.js';
import { libraryCallOfLeaf, perExtraction, waitersOf } from './packages.js';
import { isOther, isSame, receiverAt, type Receiver } from './receivers.js';
import type { SlotLibrary, Usage } from './slots.js';

// A dump lists, for every waiter, each task that has a lease.
const MAX_EDGES = 250_000;
const MAX_PLACES = 2;

/** The leases that a wait may be for. */
interface Candidates {
  readonly leases: readonly Lease[];
  /** Whether the library's own counters add up to them, which allows a `deadlock` finding. */
  readonly isComplete: boolean;
  /** Set when some of them are leases of other instances. */
  readonly hasOthers?: true;
}

type Describe = (wait: Wait, call: FrameData | undefined, kind: string, subject: string) => WaitMeaning;

/** Makes the function that describes a wait for a slot, with the tasks that have the leases. */
export function contention(library: SlotLibrary): Describe {
  const knownOf = perExtraction(() => new Map<FrameData | undefined, WaitMeaning & Candidates>());
  const maxTasks = perExtraction((wait) => Math.ceil(MAX_EDGES / waitersOf(wait, library.isOwn).length));
  const find = (wait: Wait, receiver: Receiver | undefined): WaitMeaning & Candidates => {
    const contended = library.usages(wait).filter(({ isContended }) => isContended);
    const candidates = candidatesOf(receiver, wait, library);
    const tasks = tasksOf(candidates.leases);
    const hasNoLease = library.leases(wait).length === 0 && contended.length > 0;
    const isCut = tasks.length > maxTasks(wait);
    return {
      ...candidates,
      description: detailsOf(receiver, contended) + (hasNoLease ? '; no known task holds one' : placesOf(candidates)),
      waitsOn: tasks.slice(0, maxTasks(wait)),
      mayEndAnyway: !candidates.isComplete || isCut || contended.some(({ hasOtherWayOut }) => hasOtherWayOut),
    };
  };
  return (wait, call, kind, subject) => {
    const known = knownOf(wait);
    const receiver = receiverAt(call);
    const found = known.get(call) ?? known.set(call, find(wait, receiver)).get(call)!;
    // A task that has `from.lock` and wants `to.lock` waits for the others.
    const isOwnOther = (lease: Lease): boolean => lease.task === wait.task && lease.receiver?.text !== receiver?.text;
    const rest = found.hasOthers && !found.mayEndAnyway ? found.leases.filter((lease) => !isOwnOther(lease)) : [];
    const waitsOn = rest.length > 0 ? tasksOf(rest) : found.waitsOn;
    return {
      kind,
      description: `waiting for ${subject}${found.description}`,
      waitsOn,
      mayEndAnyway: found.mayEndAnyway,
    };
  };
}

/** Nothing leads from a promise to its limiter, so the leases are told by the syntax of their calls. */
function candidatesOf(receiver: Receiver | undefined, wait: Wait, library: SlotLibrary): Candidates {
  const [leases, usages] = [library.leases(wait), library.usages(wait)];
  const counts = usages.filter(({ isContended }) => isContended).map(({ leased }) => leased);
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  const same = leases.filter((lease) => isSame(lease.receiver, receiver));
  if (most > 0 && same.length === most) return { leases: same, isComplete: same.every(({ isSure }) => isSure) };

  const possible = leases.filter((lease) => !isOther(lease.receiver, receiver));
  const isAllFound = leases.length === usages.reduce((sum, { leased }) => sum + leased, 0);
  const isComplete =
    isAllFound && counts.some((leased) => leased <= possible.length) && possible.every(({ isSure }) => isSure);
  if (isAllFound && possible.length <= most) return { leases: possible, isComplete };
  // Some of these are on another instance. That is worth saying only when every one of them is blocked in the same way.
  if (isComplete && possible.every(({ task }) => libraryCallOfLeaf(task, library.isOwn))) {
    return { leases: possible, isComplete, hasOthers: true };
  }
  if (usages.filter(({ leased }) => leased > 0).length === 1) return { leases: possible, isComplete: false };
  const alike = possible.filter((lease) => receiver?.maker && lease.receiver?.text === receiver.text);
  return { leases: usages.length === 0 && same.length === 0 ? alike : same, isComplete: false };
}

function tasksOf(leases: readonly Lease[]): TaskView[] {
  return [...new Set(leases.map(({ task }) => task))];
}

/** ` (pool: 2 of 2 in use)`, as far as that is known. */
function detailsOf(receiver: Receiver | undefined, contended: readonly Usage[]): string {
  const uses = new Set(contended.map(({ leased, capacity }) => (capacity ? `${leased} of ${capacity} in use` : '')));
  const details = [receiver?.text, uses.size === 1 && [...uses][0]].filter(Boolean);
  return details.length > 0 ? ` (${details.join(': ')})` : '';
}

function placesOf({ leases, hasOthers }: Candidates): string {
  if (hasOthers) return ', held by one of the tasks below';
  const places = [
    ...new Set(leases.flatMap(({ place }) => (place?.file ? `${shortPath(place.file)}:${place.line}` : []))),
  ];
  if (places.length === 0) return '';
  return `, held since ${places.slice(0, MAX_PLACES).join(' and ')}${places.length > MAX_PLACES ? ' and others' : ''}`;
}

function shortPath(file: string): string {
  const path = relative('.', file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}
