import type { StepNode, WaitGraph, WaitNode } from '../model/wait-graph.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/**
 * The tracker's graph, with what only the heap knows: locals, holders, proofs, and the work that the tracker did not
 * see or could only guess at. Nodes are matched by their promises. Both graphs are used up.
 */
export function mergeGraphs(tracked: WaitGraph, heap: WaitGraph): WaitGraph {
  // Where the tracker knows a promise's frame and not its target, it has two nodes for it: the step, and then an end.
  const firsts = new Map(tracked.nodes.toReversed().map((node) => [node.object, node]));
  const lasts = new Map(tracked.nodes.map((node) => [node.object, node]));
  const twinOf = (node: WaitNode): WaitNode | undefined => node.object && firsts.get(node.object);
  let lastId = [...tracked.nodes, ...tracked.resources].reduce((last, { id }) => Math.max(last, id), 0);
  const added = new Set<Mutable<WaitNode>>();
  const adopt = (node: WaitNode): WaitNode => twinOf(node) ?? (added.add(node), node);

  for (const node of heap.nodes) {
    const twin = node.object && lasts.get(node.object);
    if (!twin) continue;
    if (!isGuess(twin, node)) enrich(twin, node);
    else Object.assign(twin, shapeOf(node, adopt), { inferred: undefined }, twin !== twinOf(node) && { frame: null });
  }
  const seen = new Set(tracked.nodes.map((node) => keyOfCall(node, (target) => target)));
  for (const node of heap.nodes) {
    // The tracker knows a module's top level by another promise than its own.
    const key = keyOfCall(node, (target) => twinOf(target));
    const isSuspended = node.type === 'step' && ['await', 'yield'].includes(node.frame?.kind ?? '');
    if (isSuspended && (key === undefined || !seen.has(key))) adopt(node);
  }
  for (const node of added) {
    Object.assign(node, shapeOf(node, adopt), { id: ++lastId, startedBy: node.startedBy && adopt(node.startedBy) });
  }
  const notes = [...tracked.notes, ...heap.notes];
  return { ...tracked, nodes: [...tracked.nodes, ...added], notes };
}

/** Whether the heap's account of the promise should take the place of the tracker's. */
function isGuess(tracked: WaitNode, exact: WaitNode): boolean {
  if (tracked.type === 'end') {
    return tracked.meaning?.kind === 'unknown' || (exact.type === 'step' && exact.frame?.kind === 'await');
  }
  if (tracked.type !== 'step' || exact.type !== 'step' || exact.frame?.kind !== 'await') return false;
  return tracked.inferred === true || tracked.frame?.kind !== 'await' || tracked.frame.site.script === null;
}

function enrich(tracked: Mutable<WaitNode>, exact: WaitNode): void {
  const locals = exact.type === 'step' && exact.frame?.locals;
  if (tracked.type === 'step' && tracked.frame && locals) tracked.frame = { ...tracked.frame, locals };
  if (exact.type !== 'end' || tracked.type === 'step') return;
  tracked.proof ??= exact.proof;
  if (tracked.type === 'end')
    Object.assign(tracked, { holders: exact.holders, meaning: tracked.meaning ?? exact.meaning });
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
    meaning: node.meaning,
    resources: [],
    settlers: node.settlers.map(adopt),
  };
}

function keyOfCall(node: WaitNode, find: (target: WaitNode) => WaitNode | undefined): string | undefined {
  const { frame, target } = node as Partial<StepNode>;
  const id = target && find(target)?.id;
  return frame && id ? `${id} ${frame.site.line}:${frame.site.column}` : undefined;
}
