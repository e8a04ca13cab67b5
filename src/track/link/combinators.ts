import { factsOf } from '../facts.js';
import { isWaiting, type Trace } from '../trace.js';

/** Ties the members that are still waited for to their `Promise.all`, `race` or the like, which no hook does. */
export function linkCombinators(journal: readonly Trace[]): void {
  const linked = new Set<Trace>();
  for (let index = 0; index < journal.length; index++) {
    const trace = journal[index]!;
    if (!trace.isCaptured || trace.type !== undefined || !isWaiting(trace)) continue;
    const { role, owner } = factsOf(trace);
    if (role !== 'member' || owner) continue;
    const start = findCombinator(journal, index);
    if (start < 0 || linked.has(journal[start]!)) continue;
    linked.add(journal[start]!);
    gatherMembers(journal, start);
  }
}

/** The index of the combinator's own promise, which may have settled. */
function findCombinator(journal: readonly Trace[], memberIndex: number): number {
  const member = journal[memberIndex]!;
  for (let index = memberIndex - 1; journal[index]?.run === member.run; index--) {
    const trace = journal[index]!;
    const owner = trace.facts?.role === 'member' ? trace.facts.owner : undefined;
    // A dump was taken, or the journal was cut, in the middle of the call.
    if (owner && isSameCall(trace, member)) return journal.lastIndexOf(owner, index);
    if (!trace.parent && isCombinatorAt(journal, index) && isSameCall(trace, member)) return index;
  }
  return -1;
}

function gatherMembers(journal: readonly Trace[], start: number): void {
  const combinator = journal[start]!;
  const facts = factsOf(combinator);
  for (let index = start + 1; journal[index]?.run === combinator.run; index++) {
    const trace = journal[index]!;
    const { role, sites, owner } = factsOf(trace);
    if (role === 'member' && isSameCall(trace, combinator)) {
      if (!owner) facts.total++;
      factsOf(trace).owner = combinator;
    } else if (role === 'combinator' && isSameCall(trace, combinator)) {
      if (isCombinatorAt(journal, index)) return;
    } else if (!sites.includes(facts.sites[0]!) && trace.parent === combinator) {
      // Other traces may come from an iterable that makes each member as it is asked, but a waiter comes after all.
      return;
    }
  }
}

/** A combinator also makes a promise for each member that is none, and at once calls `then` on it. */
function isCombinatorAt(journal: readonly Trace[], index: number): boolean {
  const trace = journal[index]!;
  const facts = factsOf(trace);
  if (facts.role !== 'combinator') return false;
  const next = journal[index + 1];
  if (next?.parent === trace && factsOf(next).role === 'member') facts.role = 'promise';
  return facts.role === 'combinator';
}

function isSameCall(a: Trace, b: Trace): boolean {
  return factsOf(a).builtin === factsOf(b).builtin && factsOf(a).sites[0] === factsOf(b).sites[0];
}
