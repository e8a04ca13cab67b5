import type { Lease, Slots } from '../../model/hold.js';
import { plainKey } from '../../model/keys.js';
import { NONE } from '../heap.js';
import type { Mentions } from '../holders/mentions.js';
import type { Scan } from '../scan.js';
import { fieldsOf } from '../values/contents.js';
import { isPlainObject, isTopScope } from '../values/names.js';
import type { HeapValues } from '../values/values.js';
import type { Calls } from './calls.js';
import type { Collections } from './collections.js';
import { countsOf, type Counts } from './counts.js';
import { jobsOfPackage, workOf } from './jobs.js';
import type { Keepers, Lender } from './keepers.js';
import type { Place, Places } from './places.js';
import { linksTo } from './referrers.js';
import { FAILURE, LOCK_CLASS, MUTEX_CLASS, PAYLOAD } from './vocabulary.js';

/** What the search for slots draws on. */
export interface Sources {
  readonly scan: Scan;
  readonly values: HeapValues;
  readonly collections: Collections;
  readonly places: Places;
  readonly calls: Calls;
  readonly keepers: Keepers;
  readonly mentions: Mentions;
  /** The functions that can settle a promise that something waits for. */
  readonly callbacks: ReadonlySet<number>;
  /** For each owner: the promises that wait on it, and where. */
  readonly waits: ReadonlyMap<number, readonly (readonly [promise: number, place: Place])[]>;
}

/** A dump names the keeper of each, and each takes a search. */
const MAX_LEASES = 500;
const NO_LEASE = { values: [], referrers: [] };

/** Undefined for an owner that has no counts and no work. `key` is where the wait is. Each task is a promise. */
export function slotsOf(owner: number, key: string, sources: Sources): Slots<number> | undefined {
  const { scan, values, collections, waits } = sources;
  const own = waits.get(owner) ?? [];
  // All who wait for a lock may share one promise, whose resolver is in a field.
  const isLock = LOCK_CLASS.test(scan.heap.name(owner));
  const queues = new Set(
    own.filter(([, { type }]) => type === 'queue' || (isLock && type === 'field')).map(([, { key }]) => key),
  );
  const isRelated = relatedTo(owner, key, sources);
  const counts = countsOf(
    scan.heap,
    collections,
    owner,
    (each) => !queues.has(each) && isRelated(each),
    queues.size > 0,
  );
  const objects = counts.lent?.filter((node) => scan.heap.type(node) === 'object') ?? [];
  const isLender =
    objects.length > 0 &&
    objects.length === counts.used &&
    (!counts.hasRecords || objects.every((node) => sources.calls.stepOf(node)));
  const lists = [...fieldsOf(scan.heap, owner).values()].filter(
    (node) => scan.heap.type(node) === 'object' && collections.membersOf(node),
  );
  const lender = { owner, within: sources.places.within(owner), lists };
  const leases = isLender
    ? objects.slice(0, MAX_LEASES).map((node) => leaseOf(node, lender, sources))
    : jobsOf(lender, counts, queues.size > 0, sources);
  const { limit, free, used = leases.length === limit ? limit : undefined } = counts;
  if (used === undefined && free === undefined && limit === undefined && leases.length === 0) return undefined;
  return { owner: values.of(owner), limit, used, free, leases: isLender && objects.length > MAX_LEASES ? [] : leases };
}

/** A module's scope has all sorts of variables. Those of one queue are the ones that its functions mention with it. */
function relatedTo(owner: number, key: string, { scan: { heap }, mentions }: Sources): (variable: string) => boolean {
  if (!heap.isContext(owner) || !isTopScope(heap, owner)) return () => true;
  const users = Array.from(heap.retainers(owner), (edge) => heap.source(edge)).filter(
    (user) => heap.type(user) === 'closure',
  );
  const related = users.filter((user) => mentions.has(user, key));
  return (variable) => related.some((user) => mentions.has(user, variable));
}

function leaseOf(lent: number, lender: Lender, { scan, values, calls, keepers, waits }: Sources): Lease<number> {
  const { owner } = lender;
  const core = coreOf(scan, lent, owner);
  const referrers = core
    .flatMap((node) => linksTo(scan, node))
    .filter(({ type, from }) => type === 'field' && from !== owner && !core.includes(from));
  const known = {
    values: core.map((node) => values.of(node)),
    referrers: [...new Set(referrers.map(({ from }) => values.of(from)))],
  };
  // A limiter may keep a list of the promises of its jobs.
  const served = calls.stepOf(lent)
    ? [lent]
    : core
        .flatMap((node) => waits.get(node) ?? [])
        .filter(([, { key }]) => !FAILURE.test(plainKey(key)))
        .map(([promise]) => promise);
  if (served.length > 0) return { ...known, keeper: 'work', tasks: [...new Set(served)] };
  return { ...known, ...keepers.of(core, lender) };
}

/** What was lent, what is inside the pool's wrapper for it, and the scope in which its methods keep its state. */
function coreOf({ heap }: Scan, lent: number, owner: number): number[] {
  const core = new Set([lent]);
  for (const node of core) {
    if (heap.isContext(node) || core.size > 6) continue;
    for (const [key, field] of fieldsOf(heap, node)) {
      const scope = isPlainObject(heap, node) && heap.type(field) === 'closure' ? heap.follow(field, 'context') : NONE;
      const isState = heap.isContext(scope) && !isTopScope(heap, scope) && heap.retainers(scope).length > 8;
      const part = isState ? scope : PAYLOAD.test(plainKey(key)) && heap.type(field) === 'object' ? field : owner;
      if (part !== owner) core.add(part);
    }
  }
  return [...core];
}

/** For an owner that only counts: its running jobs and the release functions that are out, if they add up. */
function jobsOf(lender: Lender, { used, free, limit }: Counts, hasQueue: boolean, sources: Sources): Lease<number>[] {
  const { scan, values, calls, keepers, waits, callbacks } = sources;
  const { owner } = lender;
  // A queue alone does not show that the owner rations anything.
  if (used === 0 || (hasQueue && (used ?? free ?? limit) === undefined)) return [];
  const waiting = new Set((waits.get(owner) ?? []).map(([promise]) => promise));
  const isQueued = (promise: number): boolean => waiting.has(promise);
  const { jobs, queued, nested, releasers } = workOf(scan, calls, owner, isQueued);
  const running = (promises: readonly number[]): Lease<number>[] =>
    promises.map((job) => ({ ...NO_LEASE, keeper: 'work', tasks: [job] }));
  const handed = (hasQueue ? releasers.filter((node) => !callbacks.has(node)) : [])
    .map((node): Lease<number> => ({ ...NO_LEASE, values: [values.of(node)], ...keepers.of([node], lender) }))
    .filter(({ keeper }) => keeper !== 'nobody');
  // A job that returns the promise of another job leaves no frame of its own, and so looks as if it were queued.
  // But where a method gives a slot back, a slot can be taken with no trace, and the waiters may add up by chance.
  const hasKey = hasReleaseMethod(scan, owner);
  const unseen = hasKey ? nested : queued;
  const choices = [running(jobs), handed, [...running(jobs), ...handed], running([...jobs, ...unseen])];
  const inPackage = (): Lease<number>[] => running(jobsOfPackage(scan, calls, owner, isQueued));
  if (used !== undefined && !choices.some(({ length }) => length === used)) choices.push(inPackage());
  // Only a job or a release function can unlock a lock that has no method for it.
  if (jobs.length + handed.length === 0 && hasQueue && !hasKey && LOCK_CLASS.test(scan.heap.name(owner)))
    return [{ ...NO_LEASE, keeper: 'nobody', tasks: [] }];
  const leases =
    used === undefined
      ? choices.slice(0, 2).find(({ length }) => length > 0)
      : choices.find(({ length }) => length === used);
  // A mutex keeps no count, but has one holder.
  if (!leases && used === undefined && hasQueue && MUTEX_CLASS.test(scan.heap.name(owner))) {
    const found = inPackage();
    return found.length === 1 ? found : [];
  }
  return leases && leases.length <= MAX_LEASES ? leases : [];
}

function hasReleaseMethod({ heap }: Scan, owner: number): boolean {
  const keys = [...heap.withPrototypes(owner)].flatMap((node) => [...fieldsOf(heap, node).keys()]);
  return keys.some((key) => /^_?(?:release|unlock|signal|leave|free|exit|up|post)/i.test(key));
}
