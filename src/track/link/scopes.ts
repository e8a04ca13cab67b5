import { INCOMING_REQUEST } from '../../model/resource-types.js';
import { inSameFunction, isRuntimeSite, type Site } from '../../model/site.js';
import { factsOf } from '../facts.js';
import { isHandle } from '../resources.js';
import { isFollowing, nearestPending, type Trace } from '../trace.js';

// Work is done for one of the last few promises that were made. Looking further would make a long run quadratic.
// Compiled async functions nest one for each call.
const MAX_OPEN_ENDS = 32;

/** Finds, for each trace, the async call that started it and the promise that it was started for. */
export function linkScopes(journal: readonly Trace[]): void {
  /** The pending calls that are on the stack, outermost first. */
  const calls: Trace[] = [];
  /** The pending promises that were made by hand in this run, and that nothing waits on yet. */
  let ends: Trace[] = [];
  let previous: Trace | undefined;
  for (const trace of journal) {
    // It comes from outside, whatever was made just before it.
    if (trace.type === INCOMING_REQUEST) continue;
    if (trace.run !== previous?.run && calls.length + ends.length > 0) calls.length = ends.length = 0;
    const caller = calls.length > 0 ? openCall(calls, trace) : undefined;
    if (ends.length > 0) ends = ends.filter((end) => end.firstWaiterId === 0 || trace.id < end.firstWaiterId);
    if (trace.run === previous?.run) trace.previous = previous;
    trace.startedBy = caller ?? inheritedCall(trace.trigger);
    trace.serves = findEnd(ends, trace) ?? inheritedEnd(trace);
    // What an async call does is done for the call, even when the call was made for a promise.
    if (caller && trace.serves && caller.id > trace.serves.id && trace.parent !== caller) trace.serves = undefined;

    if (trace.type === undefined && !trace.parent) {
      if (trace.isSettled) ends = ends.length > 0 ? ends.filter((end) => !isTwin(end, trace)) : ends;
      else if (isCall(trace)) calls.push(trace);
      else if (isEnd(trace)) ends = [...ends.slice(1 - MAX_OPEN_ENDS), trace];
      if (previous?.type !== undefined && isMadeByRequest(previous, trace)) previous.serves = trace;
    }
    previous = trace;
  }
}

function findEnd(ends: readonly Trace[], trace: Trace): Trace | undefined {
  const { length } = ends;
  if (length === 0) return undefined;
  // Such a resource is made right after its promise, but by another function.
  if (trace.facts?.isOpen && ends[length - 1]!.id === trace.id - 1) return ends[length - 1];
  return ends.findLast(
    (end, index) => (index === length - 1 || !isTwin(end, ends[index + 1]!)) && isDoneFor(end, trace),
  );
}

function isCall(trace: Trace): boolean {
  const { role, awaiting } = factsOf(trace);
  return role === 'call' || awaiting !== undefined;
}

function isEnd(trace: Trace): boolean {
  const { role } = factsOf(trace);
  return role === 'promise' || role === 'module' || role === 'uncaptured';
}

function openCall(calls: Trace[], trace: Trace): Trace | undefined {
  for (let index = calls.length - 1; index >= 0; index--) {
    const call = calls[index]!;
    const { closedAt, sites } = factsOf(call);
    // A call that never awaited left the stack in silence. Only a captured stack can show that it was still there.
    if (closedAt === 0 && trace.isSettled && !trace.facts) continue;
    if (closedAt > 0 ? trace.id <= closedAt : callersOf(trace).some((site) => inSameFunction(site, sites[0]))) {
      return call;
    }
    calls.splice(index, 1);
  }
  return undefined;
}

function callersOf(trace: Trace): readonly Site[] {
  const { role, sites } = factsOf(trace);
  return role === 'call' ? sites.slice(1) : sites;
}

function inheritedCall(trigger: Trace | undefined): Trace | undefined {
  // A socket's or a server's events are not the work of whoever happened to open it.
  if (!trigger || (trigger.type !== undefined && isHandle(trigger.type))) return undefined;
  const role = trigger.facts?.role;
  if (role === 'call' && !trigger.isSettled) return trigger;
  return nearestPending((role === 'member' ? undefined : trigger.facts?.owner) ?? trigger.startedBy);
}

/** A thenable's `then` works for the promise that follows it, and a callback for whatever its caller worked for. */
function inheritedEnd({ trigger, run }: Trace): Trace | undefined {
  if (!trigger) return undefined;
  if (trigger.type === undefined && !trigger.isSettled && trigger.lastJobRun === run) {
    factsOf(trigger);
    if (isFollowing(trigger)) return trigger;
  }
  const end = trigger.serves;
  if (!end || end.isSettled) return undefined;
  return trigger.type !== undefined || factsOf(trigger).role === 'then' ? end : undefined;
}

/** Whether `trace` was made within the very call that made `end`. */
function isDoneFor(end: Trace, trace: Trace): boolean {
  if (trace.trigger !== end.trigger) return false;
  if (!end.isCaptured || (!trace.isCaptured && trace.type !== undefined))
    return trace.type !== undefined && trace.id === end.id + 1;
  const made = factsOf(end).sites;
  const sites = factsOf(trace).sites;
  // Node's own functions often make the promise first and then start the work, so the program's call is the anchor.
  const anchor = Math.max(
    0,
    made.findIndex((site) => !isRuntimeSite(site)),
  );
  const isAnchor = (site: Site): boolean =>
    site === made[anchor] ||
    (anchor === 0 && factsOf(end).builtin === 'withResolvers' && inSameFunction(site, made[0]));
  const at = sites.findIndex(isAnchor);
  if (at < 0) return isBeyondReach(made, sites);
  return sites.slice(at + 1).every((site, offset) => site === (made[anchor + 1 + offset] ?? site));
}

/** The stack ends before the anchor, but has got as far as the function that made the promise. */
function isBeyondReach(made: readonly Site[], sites: readonly Site[]): boolean {
  return sites.every(isRuntimeSite) && sites.includes(made[0]!);
}

/** The same code has made another promise, and what follows is done for that one. */
function isTwin(end: Trace, trace: Trace): boolean {
  return factsOf(trace).sites === factsOf(end).sites;
}

/** A request of `fs/promises` makes its own promise, right after itself. */
function isMadeByRequest(request: Trace, promise: Trace): boolean {
  return !promise.isSettled && (request.type === 'FSREQPROMISE' || request.type === 'FILEHANDLECLOSEREQ');
}
