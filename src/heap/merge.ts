import { holdsWith } from '../model/hold.js';
import { pushTo } from '../model/lists.js';
import type { Pile } from '../model/pile.js';
import { HTTP_REQUEST, INCOMING_REQUEST, UNDICI_POOL } from '../model/resource-types.js';
import type { Site } from '../model/site.js';
import type { Thenable } from '../model/thenable.js';
import type { Resource, StepFrame, StepNode, WaitGraph, WaitNode } from '../model/wait-graph.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** Nothing tells the tracker of a full pool, of a request that came before it, nor Node 20 of one that has no socket yet. */
const UNOBSERVED = new Set([HTTP_REQUEST, INCOMING_REQUEST, UNDICI_POOL]);

/**
 * The tracker's graph, with what only the heap knows: locals, holders, proofs, and the work that the tracker did not
 * see or could only guess at. Nodes are matched by their promises. Both graphs are used up.
 */
export function mergeGraphs(tracked: WaitGraph, heap: WaitGraph): WaitGraph {
  // Where the tracker knows a promise's frame and not its target, it has two nodes for it: the step, and then an end.
  const firsts = new Map(tracked.nodes.toReversed().map((node) => [node.object, node]));
  const lasts = new Map(tracked.nodes.map((node) => [node.object, node]));
  const aliases = aliasesOf(tracked, heap, (node) => node.object && firsts.get(node.object));
  const twinOf = (node: WaitNode): WaitNode | undefined =>
    aliases.get(node) ?? (node.object && firsts.get(node.object));
  const added = new Set<WaitNode>();
  const adopt = (node: WaitNode): WaitNode => twinOf(node) ?? (added.add(node), node);

  for (const node of heap.nodes) {
    const [alias, twin] = [aliases.get(node), node.object && lasts.get(node.object)];
    if (twin?.thenable && node.thenable) Object.assign(twin, { thenable: joined(twin.thenable, node.thenable) });
    if (alias) {
      enrich(alias, node, adopt);
      if (twin) Object.assign(twin, { type: 'step', frame: null, target: alias });
    } else if (!twin) {
      if (node.type === 'step' && ['await', 'yield'].includes(node.frame?.kind ?? '')) adopt(node);
    } else if (isGuess(twin, node)) {
      Object.assign(twin, shapeOf(node, adopt), { inferred: undefined }, twin !== twinOf(node) && { frame: null });
    } else enrich(twin, node, adopt);
  }
  let lastId = [...tracked.nodes, ...tracked.resources].reduce((last, { id }) => Math.max(last, id), 0);
  for (const node of added) {
    Object.assign(node, shapeOf(node, adopt), { id: ++lastId, startedBy: node.startedBy && adopt(node.startedBy) });
  }
  const withTwins = holdsWith((node: WaitNode) => twinOf(node) ?? (added.has(node) ? node : undefined));
  const nodes = [...tracked.nodes, ...added];
  const known = new Map(tracked.resources.map((each) => [each.object && heap.viewOf?.(each.object), each]));
  const unseen = heap.resources.filter(({ type, value }) => UNOBSERVED.has(type) && !known.has(value));
  const resources = [...tracked.resources, ...unseen.map((each): Resource => ({ ...each, id: ++lastId }))];
  // Each source has an identity of its own for a request.
  const tasks = new Map(heap.resources.map(({ task, value }) => [task, task && known.get(value)?.task]));
  for (const node of heap.nodes) {
    const twin: Mutable<WaitNode> | undefined = twinOf(node);
    if (!twin) Object.assign(node, { task: tasks.get(node.task) ?? node.task });
    else if (tasks.has(node.task) && !tasks.get(node.task)) twin.task ??= node.task;
  }
  for (const node of nodes) {
    if (node.type !== 'end') continue;
    Object.assign(node, { holds: node.holds?.map(withTwins), heldBy: node.heldBy && known.get(node.heldBy.value) });
  }
  const originOf = ({ type, objects = [] }: Pile<WaitNode>): readonly Site[] => {
    const witness =
      type === 'races'
        ? tracked.piles?.find(({ raced }) => raced && raced.object === objects[0])
        : objects.map((object) => lasts.get(object)).find((node) => node?.origin.length);
    return witness?.origin ?? [];
  };
  return {
    ...tracked,
    nodes,
    resources,
    host: heap.host,
    homes: heap.homes,
    // Only the heap can tell a pile from garbage, and only the tracker knows its line.
    piles: heap.piles?.map((pile) => ({ ...pile, origin: originOf(pile), raced: pile.raced && twinOf(pile.raced) })),
    notes: [...tracked.notes, ...heap.notes],
    viewOf: heap.viewOf,
    objects: heap.objects,
    takesOf: heap.takesOf,
  };
}

/**
 * The tracker knows a module's top level, or a call that began before it did, only by the promise of its latest `await`.
 * Such a step is matched with the heap's call of the same function that awaits the same promise.
 */
function aliasesOf(
  tracked: WaitGraph,
  heap: WaitGraph,
  twinOf: (node: WaitNode) => WaitNode | undefined,
): Map<WaitNode, WaitNode> {
  const calls = new Set(heap.nodes.filter(isAwait).map(({ object }) => object));
  const unmatched = new Map<string, WaitNode[]>();
  for (const node of tracked.nodes) {
    if (isAwait(node) && !calls.has(node.object)) pushTo(unmatched, keyOfCall(node, node.target), node);
  }
  const aliases = new Map<WaitNode, WaitNode>();
  for (const node of heap.nodes) {
    if (!isAwait(node) || twinOf(node)?.type === 'step') continue;
    const target = node.target && twinOf(node.target);
    const alias = target && unmatched.get(keyOfCall(node, target))?.pop();
    if (alias) aliases.set(node, alias);
  }
  return aliases;
}

function isAwait(node: WaitNode): node is StepNode & { frame: StepFrame } {
  return node.type === 'step' && node.frame?.kind === 'await';
}

function keyOfCall({ frame: { site } }: { frame: StepFrame }, target: WaitNode | null): string {
  return `${target?.id} ${site.script} ${site.functionLine}:${site.functionColumn}`;
}

/** The tracker saw its `then` run. The heap may add the object, unless it has found one of another class. */
function joined(seen: Thenable, found: Thenable): Thenable {
  if (seen.site && seen.className !== found.className) return seen;
  const { className, site } = seen.site ? seen : found;
  return { ...seen, className, site, value: found.value, object: seen.object ?? found.object };
}

/** Whether the heap's account of the promise should take the place of the tracker's. */
function isGuess(tracked: WaitNode, exact: WaitNode): boolean {
  if (tracked.type === 'end') {
    return (
      tracked.meaning?.kind === 'unknown' ||
      isAwait(exact) ||
      (tracked.settlers.length === 0 && exact.type === 'step' && exact.target !== null)
    );
  }
  if (tracked.type !== 'step' || !isAwait(exact)) return false;
  return tracked.inferred === true || tracked.frame?.kind !== 'await' || tracked.frame.site.script === null;
}

function enrich(tracked: Mutable<WaitNode>, exact: WaitNode, adopt: (node: WaitNode) => WaitNode): void {
  const locals = exact.type === 'step' && exact.frame?.locals;
  if (tracked.type === 'step' && tracked.frame && locals) tracked.frame = { ...tracked.frame, locals };
  if (exact.type !== 'end' || tracked.type === 'step') return;
  tracked.proof ??= exact.proof;
  if (tracked.type !== 'end') return;
  const { holders, holds, heldBy, needsSettlers, subscription } = exact;
  Object.assign(tracked, {
    holders,
    holds,
    heldBy,
    needsSettlers,
    subscription,
    meaning: tracked.meaning ?? exact.meaning,
  });
  if (needsSettlers || exact.subscription) tracked.settlers = exact.settlers.map(adopt);
  // A framework's handler says more than the framework's own call.
  if (exact.subscription?.handler) tracked.origin = exact.origin;
}

function shapeOf(node: WaitNode, adopt: (node: WaitNode) => WaitNode): object {
  const { type, proof } = node;
  if (type === 'step') return { type, frame: node.frame, target: node.target && adopt(node.target) };
  if (type === 'combinator') {
    return { type, combinator: node.combinator, total: node.total, members: node.members.map(adopt) };
  }
  // The tracker lists the same handles as resources of its own.
  return {
    type,
    proof,
    holders: node.holders,
    holds: node.holds,
    heldBy: node.heldBy,
    needsSettlers: node.needsSettlers,
    subscription: node.subscription,
    meaning: node.meaning,
    resources: [],
    settlers: node.settlers.map(adopt),
  };
}
