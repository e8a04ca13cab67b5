import { isOwnSite } from '../../engine/own-code.js';
import { memo } from '../../model/memo.js';
import { isRuntimeSite, type Site } from '../../model/site.js';
import { factsOf } from '../facts.js';
import { internOrigin } from '../origins.js';
import { isUserSite } from '../takes/askers.js';
import type { Trace } from '../trace.js';

/** Each step may have to read a stack. */
const MAX_STEPS = 200;
const UNKNOWN: readonly Site[] = [];

/**
 * The user's calls that set off the work which made the trace, innermost first, however many of a library's awaits,
 * timers and sockets lie between. Ask before a pending trace leaves the journal, for it then loses the way back.
 * Unlike an asker, a lead says only how the work began, and not whom it is done for.
 */
export function leadOf(start: Trace): readonly Site[] {
  const passed: Trace[] = [];
  let lead: readonly Site[] | undefined;
  for (let trace: Trace | undefined = start; !lead && trace?.isCaptured && passed.length < MAX_STEPS;) {
    passed.push(trace);
    const { sites, role, lead: known } = factsOf(trace);
    lead = known ?? usersIn(sites);
    // The user's function has gone on from that line since, to a call that was too far down the stack to be seen.
    if (trace !== start && (role === 'await' || role === 'call') && usersIn(sites)?.[0] === sites[0] && lead) {
      lead = role === 'await' ? UNKNOWN : (usersIn(sites.slice(1)) ?? UNKNOWN);
      passed.pop();
    }
    trace = trace.startedBy?.run === trace.run ? trace.startedBy : trace.trigger;
  }
  lead ??= UNKNOWN;
  for (const trace of passed) factsOf(trace).lead = lead;
  return lead;
}

/** A resource's own calls, and then its lead if they are all a library's. */
export function originWithLead(resource: Trace): readonly Site[] {
  const { sites } = factsOf(resource);
  const lead = usersIn(sites) || sites.every(isRuntimeSite) ? UNKNOWN : leadOf(resource);
  return lead.length > 0 ? internOrigin([...sites, ...lead]) : sites;
}

const usersIn = (sites: readonly Site[]): readonly Site[] | undefined => fromUser(sites) || undefined;

const fromUser = memo((sites: readonly Site[]): readonly Site[] | false => {
  const index = sites.findIndex((site) => isUserSite(site) && !isOwnSite(site));
  return index >= 0 && internOrigin(sites.slice(index));
});
