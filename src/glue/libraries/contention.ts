import { isAbsolute, relative } from 'node:path';
import type { FrameData } from '../../model/dump.js';
import type { TaskView, Wait, WaitMeaning } from '../types.js';
import { isSame, mayBeSame, nameAt, type CallName } from './call-names.js';
import type { Lease } from './leases.js';
import { libraryCallOfLeaf, perExtraction, waitersOf } from './packages.js';
import type { SlotLibrary, Usage } from './slots.js';

// A dump lists, for every waiter, each task that has a lease.
const MAX_EDGES = 250_000;
const MAX_PLACES = 2;

/** The leases that a wait may be for. */
interface Candidates {
  readonly leases: readonly Lease[];
  /** Whether no lease is missing, which allows a likely `deadlock`. */
  readonly isComplete: boolean;
  /** Set when some of them are leases of other instances. */
  readonly hasOthers?: true;
}

type Describe = (wait: Wait, call: FrameData | undefined, kind: string, subject: string) => WaitMeaning;

/** Makes the function that describes a wait for a slot, with the tasks that have the leases. */
export function contention(library: SlotLibrary): Describe {
  const knownOf = perExtraction(() => new Map<FrameData | undefined, WaitMeaning & Candidates>());
  const maxTasks = perExtraction((wait) => Math.ceil(MAX_EDGES / waitersOf(wait, library.isOwn).length));
  const find = (wait: Wait, name: CallName | undefined): WaitMeaning & Candidates => {
    const contended = library.usages(wait).filter(({ isContended }) => isContended);
    const candidates = candidatesOf(name, wait, library);
    const tasks = tasksOf(candidates.leases);
    const isHeld = candidates.isComplete && candidates.leases.every((lease) => lease.isHeld);
    return {
      ...candidates,
      description: detailsOf(name, contended) + placesOf(candidates),
      waitsOn: tasks.slice(0, maxTasks(wait)),
      mayEndAnyway: !isHeld || tasks.length > maxTasks(wait) || contended.some(({ hasOtherWayOut }) => hasOtherWayOut),
    };
  };
  return (wait, call, kind, subject) => {
    const known = knownOf(wait);
    const name = nameAt(call);
    const found = known.get(call) ?? known.set(call, find(wait, name)).get(call)!;
    // A task that has `from.lock` and wants `to.lock` waits for the others.
    const isOwnOther = (lease: Lease): boolean => lease.task === wait.task && lease.name?.text !== name?.text;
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

/** With one instance in use, the counters settle it. With several, they have to agree with the names in the calls. */
function candidatesOf(name: CallName | undefined, wait: Wait, library: SlotLibrary): Candidates {
  const [leases, usages] = [library.leases(wait), library.usages(wait)];
  const same = leases.filter((lease) => isSame(lease.name, name));
  const possible = leases.filter((lease) => mayBeSame(lease.name, name));
  if (usages.length === 0) return { leases: same, isComplete: same.length === possible.length && isAllCaptured(wait) };

  const active = usages.filter(({ leased }) => leased !== 0);
  const counted = usages.reduce((sum, { leased = 0 }) => sum + leased, 0);
  const isAllFound = active.some(({ leased }) => leased === undefined)
    ? leases.length > counted
    : leases.length === counted;
  if (active.length === 1 && (isAllFound || leases.length < counted)) return { leases, isComplete: isAllFound };

  const counts = active.filter(({ isContended }) => isContended).map(({ leased }) => leased ?? (same.length || 1));
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  if (most > 0 && same.length === most) return { leases: same, isComplete: true };
  const isComplete = isAllFound && counts.some((leased) => leased <= possible.length);
  if (isAllFound && possible.length <= most) return { leases: possible, isComplete };
  // Some of these are on another instance. That is worth saying only when every one of them is blocked in the same way.
  if (isComplete && possible.every(({ task, isHeld }) => task && isHeld && libraryCallOfLeaf(task, library.isOwn))) {
    return { leases: possible, isComplete, hasOthers: true };
  }
  return { leases: same.length <= most ? same : [], isComplete: false };
}

const isAllCaptured = perExtraction(({ tasks }) =>
  tasks.every(({ frames }) => frames.every(({ file, hidden }) => hidden || file !== null)),
);

function tasksOf(leases: readonly Lease[]): TaskView[] {
  return [...new Set(leases.flatMap(({ task }) => task ?? []))];
}

/** ` (pool: 2 of 2 in use)`, as far as that is known. */
function detailsOf(name: CallName | undefined, contended: readonly Usage[]): string {
  const uses = new Set(contended.map(({ leased, capacity }) => (capacity ? `${leased} of ${capacity} in use` : '')));
  const details = [name?.text, uses.size === 1 && [...uses][0]].filter(Boolean);
  return details.length > 0 ? ` (${details.join(': ')})` : '';
}

function placesOf({ leases, hasOthers }: Candidates): string {
  if (hasOthers) return ', held by one of the tasks below';
  const places = [
    ...new Set(leases.flatMap(({ place }) => (place?.file ? `${shortPath(place.file)}:${place.line}` : []))),
  ];
  if (places.length === 0) return '';
  const verb = leases.every(({ isHeld }) => isHeld) ? 'held since' : 'last taken at';
  return `, ${verb} ${places.slice(0, MAX_PLACES).join(' and ')}${places.length > MAX_PLACES ? ' and others' : ''}`;
}

function shortPath(file: string): string {
  const path = relative('.', file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}
