import { callSitesOf, toSite } from '../engine/call-sites.js';
import { isAtStart, isTopLevel, type Site } from '../model/site.js';
import type { Combinator } from '../model/wait-graph.js';
import { Facts, type Trace } from './trace.js';

/** Reads the trace's captured stack, once, and lets go of it. */
export function factsOf(trace: Trace): Facts {
  if (trace.facts) return trace.facts;
  const callSites = trace.capture ? callSitesOf(trace.capture) : undefined;
  if (trace.type !== undefined) trace.facts = new Facts('resource', callSites ? readSites(callSites).sites : []);
  else trace.facts = callSites ? classify(callSites, trace.parent !== undefined) : new Facts('uncaptured', []);
  trace.facts.isWhole = callSites !== undefined && (callSites.length < trace.frameLimit || endsInLoop(callSites));
  const { trigger } = trace;
  if (callSites && trigger?.lastJobRun === trace.run && !trigger.isSettled) {
    const outermost = trace.facts.sites.at(-1);
    trace.facts.receiverName = callSites.findLast((each) => toSite(each) === outermost)?.getTypeName() ?? undefined;
  }
  trace.capture = undefined;
  return trace.facts;
}

export function isCombinator(name: string | null | undefined): name is Combinator {
  return name === 'all' || name === 'allSettled' || name === 'any' || name === 'race';
}

export function isGeneratorMethod(name: string | null | undefined): boolean {
  return name === 'next' || name === 'return' || name === 'throw';
}

function endsInLoop(callSites: readonly NodeJS.CallSite[]): boolean {
  const last = callSites.at(-1);
  return last !== undefined && (last.isAsync() || last.getFunctionName() === 'processTicksAndRejections');
}

const MODULE_JOB = 'node:internal/modules/esm/module_job';

function classify(callSites: readonly NodeJS.CallSite[], hasParent: boolean): Facts {
  const { sites, constructors } = readSites(callSites);
  // `then` and the combinators of a subclass go through its constructor, and V8 then names no parent.
  const viaSubclass = constructors > 0 && sites[constructors]?.script === null;
  const start = viaSubclass ? constructors : 0;
  let end = start;
  while (sites[end]?.script === null) end++;
  const [first, second] = sites.slice(start, end).map((site) => site.functionName);
  const rest = sites.slice(end);
  const constructedBy = constructors > 1 ? sites[1] : undefined;

  if (hasParent || first === 'then') {
    // An async generator awaits the argument of `return()` before it resumes, and so with no frame of its own.
    if (isGeneratorMethod(first)) return new Facts('await', []);
    if (first === undefined && rest.length > 0) return new Facts('await', rest);
    return new Facts(isCombinator(second) ? 'member' : 'then', rest, second, constructedBy);
  }
  if (isCombinator(first)) return new Facts('combinator', rest, first, constructedBy);
  if (isGeneratorMethod(first)) return new Facts('request', rest, first);
  // A subclass that has no constructor of its own is no place to point at.
  const isImplicit = constructedBy && rest[0] === constructedBy && isAtStart(constructedBy);
  if (first !== undefined) return new Facts('promise', isImplicit ? rest.slice(1) : rest, first, constructedBy);
  const [top] = rest;
  if (!top || (top.script === MODULE_JOB && top.line !== top.functionLine)) return new Facts('module', rest);
  return new Facts(isTopLevel(top) ? 'promise' : 'call', rest);
}

/** The synchronous frames between Node's dispatch of the hook and its loop over the queued jobs. */
function readSites(callSites: readonly NodeJS.CallSite[]): { sites: Site[]; constructors: number } {
  const sites: Site[] = [];
  let constructors = 0;
  for (const callSite of callSites) {
    if (callSite.isAsync()) break;
    const site = toSite(callSite);
    const { script } = site;
    if (script === 'node:internal/promise_hooks' || (script === 'node:internal/async_hooks' && sites.length === 0)) {
      continue;
    }
    if (script === 'node:internal/process/task_queues' && site.functionName !== 'nextTick') break;
    if (script === null && site.functionName === 'runMicrotasks') break;
    const isInRow = constructors === sites.length && (constructors > 0 || site.functionName === 'Promise');
    if (isInRow && callSite.isConstructor()) constructors++;
    sites.push(site);
  }
  return { sites, constructors };
}
