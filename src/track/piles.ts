import { pushTo } from '../model/lists.js';
import { SMALLEST_PILE, type Pile } from '../model/pile.js';
import type { Site } from '../model/site.js';
import type { WaitNode } from '../model/wait-graph.js';
import { factsOf } from './facts.js';
import { isUserSite } from './takes/askers.js';
import { isWaiting, type Trace } from './trace.js';

/** What piles up among the traces and their nodes. Without a collection just before, some promises may be garbage. */
export function pilesAmong(traces: readonly Trace[], nodes: ReadonlyMap<Trace, WaitNode>): Pile<WaitNode>[] {
  const races = new Map<Trace, Trace[]>();
  const awaited = new Set<Trace>();
  for (const trace of traces) {
    if (!trace.parent || trace.parent.isSettled || !isWaiting(trace)) continue;
    if (isLeftByRace(trace)) pushTo(races, trace.parent, trace);
    else awaited.add(trace.parent);
  }
  const unawaited = new Map<Site, WaitNode[]>();
  for (const [trace, node] of nodes) {
    // A timer or a request that was started for it will end it.
    if (node.type !== 'end' || !node.object || awaited.has(trace) || node.resources.length + node.settlers.length > 0)
      continue;
    const [maker] = node.origin;
    // The journal keeps its promises alive, garbage or not.
    if (trace.isRetired && maker && isUserSite(maker)) pushTo(unawaited, maker, node);
  }
  const piles: Pile<WaitNode>[] = [];
  for (const [promise, members] of races) {
    const raced = nodes.get(promise);
    if (members.length < SMALLEST_PILE.races || !raced?.object) continue;
    piles.push({ type: 'races', count: members.length, origin: commonestOrigin(members), raced });
  }
  for (const group of unawaited.values()) {
    if (group.length < SMALLEST_PILE.promises) continue;
    piles.push({ type: 'promises', count: group.length, origin: group[0]!.origin });
  }
  return piles;
}

function isLeftByRace(member: Trace): boolean {
  const { role, builtin, owner } = factsOf(member);
  return role === 'member' && (builtin === 'race' || builtin === 'any') && owner?.isSettled === true;
}

function commonestOrigin(members: readonly Trace[]): readonly Site[] {
  const lines = new Map<Site | undefined, Trace[]>();
  for (const member of members) pushTo(lines, factsOf(member).sites[0], member);
  return factsOf([...lines.values()].reduce((a, b) => (b.length > a.length ? b : a))[0]!).sites;
}
