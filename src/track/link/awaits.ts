import { inSameFunction, isTopLevel, type Site } from '../../model/site.js';
import { factsOf, isGeneratorMethod } from '../facts.js';
import { isWaiting, type Trace } from '../trace.js';
import { NativePromises } from './natives.js';

// What a call took first, such as a connection, and what it took last, such as a lock.
const EARLIER_AT_EACH_END = 4;
const MAX_STEPS_BACK = 64;
// Calls nest, so a call's first await is the nearest one after it. Looking further only steps over strays.
const MAX_STRAYS = 8;

/**
 * Ties each suspended await to the async call that it suspends, which no hook reports.
 *
 *     async function load() {    // run 1: A, the call's own promise, is made at the start of `load`
 *       await open();            // run 1: B is made here. Run 2 is the job of B, which resumes the call.
 *       await read(); }          // run 2: C is made here, and is pending
 *
 * Nothing in C points to A. But C is the last await of run 2, so it belongs to the call that B resumed. And B is the
 * first await after A in run 1, in the same function. So the call of A is suspended at C.
 *
 * To find that, the journal is read backwards. An await that its own run can't account for must have been reached by resuming, so the
 * search goes on from the await that triggered the run, until it comes to the run in which the call was made.
 * `running` is the await whose call has resumed and is on the stack.
 */
export function linkAwaits(journal: readonly Trace[], running: Trace | undefined): void {
  forgetLinks(journal);
  /** The awaits of the present run, latest first, that stand for a suspended call that is not yet found. */
  const wanted: Trace[] = [];
  let run = journal.at(-1)?.run;
  for (let index = journal.length - 1; index >= 0; index--) {
    const trace = journal[index]!;
    if (trace.run !== run) {
      passToTrigger(wanted);
      run = trace.run;
    }
    if (trace.type !== undefined) continue;
    if (trace.parent) {
      if (!trace.successor && (isWaiting(trace) || trace === running) && mayBeAwait(trace)) trace.successor = trace;
      if (trace.successor && !linkThroughWrapper(trace)) wanted.push(trace);
    } else if (wanted.length > 0 && isWaiting(trace)) {
      claim(trace, wanted);
    }
  }
  passToTrigger(wanted);
}

/**
 * Whether it is the promise in which `await` wraps a value that is no native promise.
 * Its parent is the awaiting call's own promise, and is no wait edge.
 */
export function isWrapper(trace: Trace): boolean {
  if (!trace.parent || trace.firstWaiterId === 0) return false;
  return trace.isCaptured ? factsOf(trace).role === 'await' : trace.isSettled && trace.jobs === 0;
}

/** A dump links a journal that stays, and the next pass may know better. */
function forgetLinks(journal: readonly Trace[]): void {
  const natives = new NativePromises();
  for (const trace of journal) {
    trace.successor = undefined;
    if (trace.isSettled || trace.parent || trace.type !== undefined) continue;
    const facts = factsOf(trace);
    facts.awaiting = facts.earlier = undefined;
    facts.closedAt = 0;
    if (facts.role === 'call') natives.demote(facts);
  }
}

function mayBeAwait(trace: Trace): boolean {
  return trace.firstWaiterId === 0 && (!trace.isCaptured || factsOf(trace).role === 'await');
}

/** Returns whether that was the call's first await. After a later one, the search for the first goes on. */
function linkThroughWrapper(step: Trace): boolean {
  const call = isWrapper(step.parent!) && step.parent!.parent;
  if (call) link(step, call);
  return call ? call.run === step.run : false;
}

function claim(call: Trace, wanted: Trace[]): void {
  if (factsOf(call).closedAt > 0) return;
  if (!call.isCaptured) {
    claimUncaptured(call, wanted);
    return;
  }
  for (let index = wanted.length - 1; index >= Math.max(0, wanted.length - MAX_STRAYS); index--) {
    if (!isFirstAwaitOf(call, wanted[index]!)) continue;
    link(wanted.splice(index, 1)[0]!, call);
    return;
  }
}

/** With no call sites, order is all there is: what lies between a promise and its first waiter was done for it. */
function claimUncaptured(call: Trace, wanted: Trace[]): void {
  let start = wanted.length;
  while (
    start > 0 &&
    (call.firstWaiterId === 0 ? start === wanted.length : wanted[start - 1]!.id < call.firstWaiterId)
  ) {
    start--;
  }
  const inside = wanted.splice(start);
  if (inside.length === 1) link(inside[0]!, call);
  else for (const member of inside) factsOf(member.successor!).owner = call;
}

function isFirstAwaitOf(call: Trace, step: Trace): boolean {
  const { role, sites } = factsOf(call);
  if (!step.isCaptured) return role === 'call' && !wasAwaitedBy(call, step);
  const [site, caller, outer] = factsOf(step).sites;
  if (role === 'module') return site !== undefined && isTopLevel(site);
  if (wasAwaitedBy(call, step)) return false;
  if (role === 'call') return inSameFunction(site, sites[0]) && caller === sites[1];
  if (role !== 'request' || caller?.script !== null || !isGeneratorMethod(caller.functionName)) return false;
  return outer === undefined || outer === sites[0];
}

/** Nobody can wait on a call's promise before the call has first suspended. */
function wasAwaitedBy(call: Trace, step: Trace): boolean {
  return call.firstWaiterId !== 0 && call.firstWaiterId <= step.id;
}

/** Only the last await of a run can belong to the call that the run resumed. */
function passToTrigger(wanted: Trace[]): void {
  const [step] = wanted;
  if (!step) return;
  wanted.length = 0;
  const { trigger } = step;
  if (!trigger?.parent || trigger.lastJobRun !== step.run) return;
  const call = trigger.facts?.owner;
  if (!trigger.isRetired) trigger.successor = step.successor;
  else if (call && factsOf(trigger).role !== 'member') link(trigger, call, step.successor);
}

function link(step: Trace, call: Trace, latest: Trace = step.successor!): void {
  const sites = [siteOf(step), siteOf(latest)];
  if (call.isSettled || (sites[0] && sites[1] && !inSameFunction(sites[0], sites[1]))) return;
  const facts = factsOf(call);
  if (call.run === step.run) facts.closedAt = step.id;
  if (facts.awaiting === latest) return;
  facts.earlier = earlierOrigins(latest, call);
  facts.awaiting = latest;
  factsOf(latest).owner = call;
}

function earlierOrigins(latest: Trace, call: Trace): readonly (readonly Site[])[] | undefined {
  const origins: (readonly Site[])[] = [];
  let step = latest;
  for (let count = 0; step.run !== call.run && step.trigger && count < MAX_STEPS_BACK; count++) {
    step = step.trigger;
    const awaited = step.parent;
    if (awaited?.isCaptured && !isWrapper(awaited)) origins.push(factsOf(awaited).sites);
  }
  const all = [...origins.filter((sites) => sites.length > 0), ...(factsOf(call).earlier ?? [])];
  all.splice(EARLIER_AT_EACH_END, all.length - 2 * EARLIER_AT_EACH_END);
  return all.length > 0 ? all : undefined;
}

function siteOf(trace: Trace): Site | undefined {
  return factsOf(trace).sites[0];
}
