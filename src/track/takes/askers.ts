import { inSameFunction, isRuntimeSite, type Site } from '../../model/site.js';
import { factsOf } from '../facts.js';
import { resourceKindOf } from '../resources.js';
import type { Asker, Trace } from '../trace.js';

const MAX_STEPS = 24;

/** Vite runs the user's configuration from a copy in `node_modules/.vite-temp`. */
const IN_PACKAGE = /[\\/]node_modules[\\/](?!\.vite-temp[\\/])/;

export function isUserSite(site: Site | undefined): boolean {
  return site !== undefined && !isRuntimeSite(site) && !IN_PACKAGE.test(site.script!);
}

/** The user's calls that led a library to make this promise, innermost first. Empty when they are unknown. */
export function askedAt(trace: Trace): readonly Site[] {
  const sites = askerOf(trace)?.sites ?? [];
  return sites.slice(Math.max(0, sites.findIndex(isUserSite)));
}

/** Call it before a pending trace leaves the journal, and so loses the way back to the user's code. */
export function keepAsker(trace: Trace): void {
  if (!trace.isCaptured || callersOf(trace).some(isUserSite)) return;
  factsOf(trace).asker = askerOf(trace);
}

/** Goes back through the library's own awaits and callbacks, to the first stack that has the user's code in it. */
function askerOf(start: Trace): Asker | undefined {
  const passed: (readonly Site[])[] = [];
  let [trace, calls]: Step = [start, callersOf(start)];
  while (trace?.isCaptured && passed.length < MAX_STEPS) {
    if (calls.some(isUserSite)) return { sites: calls, passed };
    const { sites, asker, isWhole } = factsOf(trace);
    // The later rounds of a library's loop are not the work of whoever started it.
    if ((asker?.passed ?? [sites]).some((each) => each.length > 0 && passed.includes(each))) return undefined;
    if (asker) {
      const all = [...passed, ...asker.passed];
      return all.length > MAX_STEPS ? undefined : { sites: asker.sites, passed: all };
    }
    passed.push(sites);
    [trace, calls] = isWhole ? triggerOf(trace, passed) : restOfStack(trace);
  }
  return undefined;
}

/** A trace, and those of its calls that led to the work in question. */
type Step = readonly [Trace | undefined, readonly Site[]];

const UNKNOWN: Step = [undefined, []];

function triggerOf({ trigger }: Trace, passed: Asker['passed']): Step {
  // A socket's events, or a shared timer's, are not the work of whoever happened to start it.
  if (!trigger || (trigger.type !== undefined && resourceKindOf(trigger.type) !== 'relay')) return UNKNOWN;
  const { role, sites } = factsOf(trigger);
  // Nor is the next job of a queue the work of the job before it, whose runner has been called anew.
  const isRerun = (stack: readonly Site[]): boolean =>
    stack.slice(0, -1).some((each) => inSameFunction(each, sites[0]));
  if (role === 'await' && passed.some(isRerun)) return UNKNOWN;
  // A function that has returned a thenable is on no line.
  return role === 'call' && isUserSite(sites[0]) ? UNKNOWN : [trigger, callersOf(trigger)];
}

/** A stack that was cut short goes on in that of a promise which its outermost function made just before. */
function restOfStack(trace: Trace): Step {
  const outermost = factsOf(trace).sites.findLast(({ script }) => script !== null);
  let earlier = trace.previous;
  for (let count = 0; earlier && count < MAX_STEPS; earlier = earlier.previous, count++) {
    const { sites, isWhole } = factsOf(earlier);
    const at = sites.findLastIndex((site) => inSameFunction(site, outermost));
    if (at >= 0 && (isWhole || at < sites.length - 1)) return [earlier, sites.slice(at + 1)];
  }
  return UNKNOWN;
}

function callersOf(trace: Trace): readonly Site[] {
  const { role, sites } = factsOf(trace);
  return role === 'call' ? sites.slice(1) : sites;
}
