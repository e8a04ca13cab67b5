import { pushTo } from '../../model/lists.js';
import { inSameFunction, isRuntimeSite, type Site } from '../../model/site.js';
import { factsOf } from '../facts.js';
import { isWaiting, type Trace } from '../trace.js';

/**
 * V8 does not say on which promise of a subclass `then` was called. This finds it where only one can be meant: the
 * only one of its class that is pending, or the one that the same expression has just made.
 */
export function subclassParents(traces: readonly Trace[]): Map<Trace, Trace> {
  const parents = new Map<Trace, Trace>();
  const instances = new Map<Site | undefined, Trace[]>();
  const members = new Map<Trace, Trace[]>();
  const derived: Trace[] = [];
  for (const trace of traces.filter(mayInvolveSubclass).sort((a, b) => a.id - b.id)) {
    const { role, constructedBy, sites, owner } = factsOf(trace);
    const alike = instances.get(constructedBy);
    if (role === 'member' && isWaiting(trace)) {
      // A combinator first converts a member of another class, and nothing else can get hold of the result.
      if (isConverted(alike?.at(-1), trace)) parents.set(trace, alike!.pop()!);
      else if (owner) pushTo(members, owner, trace);
    } else if (role === 'then' && isWaiting(trace)) derived.push(trace);
    // What a combinator or the job of an `await` derives never gets into the program's hands.
    if (role !== 'member' && sites.length > 0) pushTo(instances, constructedBy, trace);
  }
  const instancesLike = (trace: Trace): readonly Trace[] => instances.get(factsOf(trace).constructedBy) ?? [];
  for (const trace of derived) {
    const parent = findParent(trace, instancesLike(trace));
    if (parent) parents.set(trace, parent);
  }
  for (const [combinator, list] of members) {
    const found = findMembers(combinator, list.length, instancesLike(list[0]!));
    for (const [index, parent] of found.entries()) parents.set(list[index]!, parent);
  }
  return parents;
}

function mayInvolveSubclass(trace: Trace): boolean {
  const { constructedBy } = factsOf(trace);
  return !trace.parent && constructedBy !== undefined && !isRuntimeSite(constructedBy);
}

function isConverted(instance: Trace | undefined, member: Trace): boolean {
  if (instance?.id !== member.id - 1) return false;
  const { builtin, sites } = factsOf(instance);
  return builtin === 'resolve' && sites[0] === factsOf(member).sites[0];
}

function findParent(derived: Trace, instances: readonly Trace[]): Trace | undefined {
  // `await`, `return` and the combinators leave the call of `then` to a job of the promise that they made.
  const user = factsOf(derived).sites.length === 0 ? (derived.serves ?? derived) : derived;
  if (countOlder(instances, derived.id) === 1) return instances[0];

  const { role, builtin } = factsOf(user);
  const older = countOlder(instances, user.id);
  if (role === 'call') {
    const next = instances[older];
    const isInside = next?.startedBy === user && instances[older + 1]?.startedBy !== user;
    return isInside ? next : undefined;
  }
  const latest = instances[older - 1];
  if (role === 'then' && latest?.id === user.id - 1 && factsOf(latest).role === 'then') return latest;
  // The members of a combinator are all made before the first is used.
  const isMember = builtin !== null && role !== 'then';
  return !isMember && latest && lineOfMaking(latest, user) === factsOf(user).sites[0]?.line ? latest : undefined;
}

/** The instances that the combinator's arguments made, if they are just as many as its members. */
function findMembers(combinator: Trace, count: number, instances: readonly Trace[]): readonly Trace[] {
  const end = countOlder(instances, combinator.id);
  const firstLine = factsOf(combinator).sites[0]?.line ?? Infinity;
  let start = end;
  while (start > 0 && (lineOfMaking(instances[start - 1]!, combinator) ?? 0) >= firstLine) start--;
  return end - start === count ? instances.slice(start, end) : [];
}

/** The line at which the function that made `user` had made `instance`, in the same run. */
function lineOfMaking(instance: Trace, user: Trace): number | null | undefined {
  const [place] = factsOf(user).sites;
  return instance.run === user.run
    ? factsOf(instance).sites.find((site) => inSameFunction(site, place))?.line
    : undefined;
}

function countOlder(sorted: readonly Trace[], id: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]!.id < id) low = middle + 1;
    else high = middle;
  }
  return low;
}
