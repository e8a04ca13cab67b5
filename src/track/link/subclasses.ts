import { pushTo } from '../../model/lists.js';
import { inSameFunction, isRuntimeSite, type Site } from '../../model/site.js';
import { factsOf } from '../facts.js';
import { isWaiting, type Trace } from '../trace.js';

/**
 * V8 does not say on which promise of a subclass `then` was called. This finds it where only one can be meant: the
 * only one of its class that is pending, or the one that the same line has just made.
 */
export function subclassParents(traces: readonly Trace[]): Map<Trace, Trace> {
  const instances = new Map<Site | undefined, Trace[]>();
  const derived: Trace[] = [];
  for (const trace of traces) {
    const { role, constructedBy, sites } = factsOf(trace);
    if (trace.parent || (constructedBy && isRuntimeSite(constructedBy))) continue;
    const isDerived = role === 'then' || role === 'member';
    if (isDerived && isWaiting(trace)) derived.push(trace);
    // What a combinator or the job of an `await` derives never gets into the program's hands.
    if (constructedBy && role !== 'member' && sites.length > 0) pushTo(instances, constructedBy, trace);
  }
  for (const list of instances.values()) list.sort((a, b) => a.id - b.id);
  return new Map(
    derived.flatMap((trace) => {
      const parent = findParent(trace, instances.get(factsOf(trace).constructedBy) ?? []);
      return parent ? [[trace, parent] as const] : [];
    }),
  );
}

function findParent(derived: Trace, instances: readonly Trace[]): Trace | undefined {
  // `await`, `return` and the combinators leave the call of `then` to a job of the promise that they made.
  const user = factsOf(derived).sites.length === 0 ? (derived.serves ?? derived) : derived;
  if (countOlder(instances, derived.id) === 1) return instances[0];

  const { role, sites, builtin } = factsOf(user);
  const older = countOlder(instances, user.id);
  if (role === 'call') {
    const next = instances[older];
    const isInside = next?.startedBy === user && instances[older + 1]?.startedBy !== user;
    return isInside ? next : undefined;
  }
  const isMadeHere = (instance: Trace | undefined): boolean =>
    instance?.run === user.run &&
    factsOf(instance).sites.some((site) => inSameFunction(site, sites[0]) && site.line === sites[0]?.line);
  const latest = instances[older - 1];
  if (role === 'then' && latest?.id === user.id - 1 && factsOf(latest).role === 'then') return latest;
  // The members of a combinator are all made before the first is used.
  const isMember = builtin !== null && role !== 'then';
  return !isMember && isMadeHere(latest) ? latest : undefined;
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
