import { placesOfAwaits } from '../engine/await-places.js';
import { awaitsAfter } from '../engine/await-probe.js';
import { now } from '../host/timers.js';
import { reach } from '../model/reach.js';
import type { Site } from '../model/site.js';
import { factsOf } from './facts.js';
import { isWrapper } from './link/awaits.js';
import { isWaiting, objectOf, type Trace } from './trace.js';

const LONG_WAIT_MS = 250;
/** Each takes a few reads of memory. The oldest go first, and the next dump goes on with the rest. */
const MAX_ASKED = 10_000;
/** One would do, but its promises may have been collected. */
const EXAMPLES_OF_EACH = 3;

const known = new WeakMap<Trace, Site>();
/** The reactions that proved to be no await. */
const callbacks = new WeakSet<Trace>();

/**
 * The lines of the awaits that sampled mode did not capture and that have waited long, found at dump time.
 * Memory tells which reactions are awaits, and which of those are at one place. A captured await, or else V8, tells where
 * that place is. V8 is asked about nothing but a sure await, since it might never come back from a callback.
 */
export function lateLinesOf(traces: readonly Trace[]): Pick<ReadonlyMap<Trace, Site>, 'get'> {
  const limit = now() - LONG_WAIT_MS;
  const old = traces.filter((trace) => !trace.isCaptured && trace.madeAt <= limit && isReaction(trace));
  // What a long wait waits for is wanted too, however lately it has moved.
  const wanted = reach(new Set(old), ({ parent }) => (parent?.facts?.awaiting ? [parent.facts.awaiting] : []));
  const isOpenQuestion = (trace: Trace): boolean => !trace.isCaptured && !known.has(trace) && !callbacks.has(trace);
  const asked = [...wanted].filter(isOpenQuestion).flatMap(withObjects).slice(0, MAX_ASKED);
  if (asked.length === 0) return known;

  const reactions = [...examplesAmong(traces).flatMap(withObjects), ...asked];
  const places = placesOfAwaits(reactions);
  const sites = new Map<string | undefined, Site | undefined>();
  const waiters = new Map<Trace | undefined, number>();
  for (const { parent } of traces.filter(isReaction)) waiters.set(parent, (waiters.get(parent) ?? 0) + 1);
  const probed = new Map<string, object>();
  reactions.forEach(({ trace, source }, index) => {
    const [place, site] = [places[index], siteOf(trace)];
    if (place && site) sites.set(place, site);
    // V8 does not look past a promise that has several reactions.
    else if (place && !sites.has(place) && waiters.get(trace.parent) === 1) probed.set(place, source);
  });
  const found = awaitsAfter([...probed.values()]);
  [...probed.keys()].forEach((place, index) => sites.set(place, found[index]));
  reactions.forEach(({ trace }, index) => {
    const site = sites.get(places[index]);
    if (site) known.set(trace, site);
    else if (places.length > 0 && !places[index]) callbacks.add(trace);
  });
  return known;
}

function isReaction(trace: Trace): boolean {
  return trace.parent?.isSettled === false && isWaiting(trace) && !isWrapper(trace);
}

function siteOf(trace: Trace): Site | undefined {
  return known.get(trace) ?? (factsOf(trace).role === 'await' ? factsOf(trace).sites[0] : undefined);
}

/** A few of the awaits at each line that is known. */
function examplesAmong(traces: readonly Trace[]): Trace[] {
  const counts = new Map<Site, number>();
  return traces.filter((trace) => {
    const site = isReaction(trace) && siteOf(trace);
    return site && counts.set(site, (counts.get(site) ?? 0) + 1).get(site)! <= EXAMPLES_OF_EACH;
  });
}

function withObjects(trace: Trace): { trace: Trace; source: object; derived: object }[] {
  const [source, derived] = [trace.parent && objectOf(trace.parent), objectOf(trace)];
  return source && derived ? [{ trace, source, derived }] : [];
}
