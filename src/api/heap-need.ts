import type { Reason } from '../model/options.js';
import { WANTS_PILES } from '../model/pile.js';
import { reach } from '../model/reach.js';
import { RETRIES } from '../model/retry.js';
import { isRuntimeSite, type Site } from '../model/site.js';
import type { EndNode, WaitGraph, WaitNode } from '../model/wait-graph.js';
import { authorOf } from '../source/authors.js';

/** The part of a thread's work that a dump is about. */
export interface Focus {
  readonly has: (node: WaitNode) => boolean;
  /** Whether the wait is one of the test runner's own, such as that for a subtest. */
  readonly ignores: (end: EndNode) => boolean;
}

/**
 * What a heap snapshot could add to the tracker's graph.
 * - `holder`: who has the resolver of a promise that the user made. A collection may show that nobody has.
 * - `state`: that of a library's or Node's objects, which a collection may take.
 */
export type HeapNeed = 'none' | 'holder' | 'state';

/** The promise's constructor, the timer's function and its caller. */
const MAX_SLEEP_FRAMES = 3;

export function heapNeedOf({ nodes, resources, piles }: WaitGraph, reason: Reason, focus?: Focus): HeapNeed {
  const awaited = reach(new Set(nodes.filter(focus?.has ?? ((node) => isWanted(node, reason)))), targetsOf);
  const ends = [...awaited].filter((node) => node.type === 'end').filter((end) => end.object && !focus?.ignores(end));
  const unexplained = ends.filter((end) => !isSleep(end, focus !== undefined));
  if (unexplained.some(({ origin }) => authorOf(makerOf(origin)?.script)?.package !== null)) return 'state';
  if (unexplained.length > 0 || (piles?.length && WANTS_PILES.has(reason))) return 'holder';
  // The heap has the name under which a package keeps a handle that holds the process open.
  const isKeptOpen = resources.some(
    ({ referenced, origin }) => referenced && isInPackage(origin.find((site) => !isRuntimeSite(site))),
  );
  return isKeptOpen && !focus && reason !== 'drained' ? 'state' : 'none';
}

function targetsOf(node: WaitNode): readonly WaitNode[] {
  if (node.type === 'step') return node.target ? [node.target] : [];
  return node.type === 'combinator' ? node.members : node.settlers;
}

/** A healthy program that ends leaves its packages' idle loops behind, and must not be held up for them. */
function isWanted(node: WaitNode, reason: Reason): boolean {
  const site = node.type === 'step' ? node.frame?.site : undefined;
  if (!site || site.script === null) return site !== undefined && reason !== 'drained';
  return !isRuntimeSite(site) && (reason !== 'drained' || !isInPackage(site));
}

/** A timer beside a promise of the user's may be only its time limit. Where time counts, it is taken for the cause. */
function isSleep({ origin, resources }: EndNode, isInHurry: boolean): boolean {
  const maker = makerOf(origin);
  if (maker?.script?.startsWith('node:timers')) return isInHurry || !isBackingOff(origin);
  return isInHurry && !isInPackage(maker) && resources.some(({ type }) => type === 'Timeout');
}

function isBackingOff(origin: readonly Site[]): boolean {
  return origin.slice(0, MAX_SLEEP_FRAMES).some(({ functionName }) => RETRIES.test(functionName ?? ''));
}

function makerOf(origin: readonly Site[]): Site | undefined {
  return origin.find(({ script }) => script !== null);
}

function isInPackage(site: Site | undefined): boolean {
  return Boolean(authorOf(site?.script)?.package);
}
