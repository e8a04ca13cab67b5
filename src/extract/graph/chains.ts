import type { CombinatorNode, EndNode, StepNode, WaitNode } from '../../model/wait-graph.js';
import { isTaskRoot, type Edges } from './edges.js';
import type { Selection } from './selection.js';

/** The nodes of one task. */
export interface Chain {
  readonly head: WaitNode;
  /** Outermost first. */
  readonly steps: readonly StepNode[];
  /** What the last step waits on. Several chains may have the same `end` node, which each shows as its leaf. */
  readonly end: EndNode | CombinatorNode | undefined;
  /** In place of `end`: the node of another chain that the last step waits on. */
  readonly next: WaitNode | undefined;
}

export interface Chains {
  /** Oldest first. */
  readonly list: readonly Chain[];
  readonly byNode: Map<WaitNode, Chain>;
}

/** Cuts the kept nodes into chains, in which each node has exactly one waiter. */
export function chainsOf(selection: Selection, edges: Edges, starts: ReadonlySet<WaitNode>): Chains {
  const { soleWaiters, heads } = findWaiters(selection, edges);
  for (const start of starts) soleWaiters.set(start, null);
  const list: Chain[] = [];
  const byNode = new Map<WaitNode, Chain>();
  const pending = [...selection.kept].filter((node) =>
    node.type === 'end' ? heads.has(node) || !soleWaiters.has(node) || starts.has(node) : !soleWaiters.get(node),
  );

  const cutFrom = (head: WaitNode): void => {
    const steps: StepNode[] = [];
    const chain: { -readonly [Key in keyof Chain]: Chain[Key] } = { head, steps, end: undefined, next: undefined };
    list.push(chain);
    byNode.set(head, chain);
    let isNamed = isNamedRoot(head);
    let node: WaitNode | undefined = head;
    while (node?.type === 'step') {
      steps.push(node);
      const target: WaitNode | undefined = node.target ? edges.follow(node.target) : undefined;
      if (target && target.type !== 'end') {
        const isOwn = soleWaiters.get(target) === node && !byNode.has(target);
        // A stack has one name, so a second named task starts another.
        if (!isOwn || (isNamed && isNamedRoot(target))) {
          if (isOwn) pending.push(target);
          chain.next = target;
          return;
        }
        isNamed ||= isNamedRoot(target);
        byNode.set(target, chain);
      }
      node = target;
    }
    chain.end = node;
  };
  const cutPending = (): void => {
    for (let head = pending.pop(); head; head = pending.pop()) cutFrom(head);
  };

  cutPending();
  // What is left lies on rings with no way in. Each is cut at its oldest node.
  const left = [...selection.kept].filter((node) => node.type === 'step' && !byNode.has(node));
  for (const node of left.sort((a, b) => a.id - b.id)) {
    if (!byNode.has(node)) pending.push(node);
    cutPending();
  }
  return { list: list.sort((a, b) => a.head.id - b.head.id), byNode };
}

/** The chain from a node that is in none, as far as it meets no other. It is added to `byNode`. */
export function chainFrom(head: WaitNode, edges: Edges, byNode: Map<WaitNode, Chain>): Chain {
  const steps: StepNode[] = [];
  const chain: { -readonly [Key in keyof Chain]: Chain[Key] } = { head, steps, end: undefined, next: undefined };
  let node: WaitNode | null = head;
  for (; node?.type === 'step' && !byNode.has(node); node = node.target && edges.follow(node.target)) {
    steps.push(node);
    byNode.set(node, chain);
  }
  if (node?.type === 'step') chain.next = node;
  else chain.end = node ?? undefined;
  byNode.set(head, chain);
  return chain;
}

/** `soleWaiters` has null for a node whose waiters can't go on into it. `heads` are the members and settlers. */
function findWaiters(
  { shown, kept }: Selection,
  edges: Edges,
): { soleWaiters: Map<WaitNode, WaitNode | null>; heads: Set<WaitNode> } {
  const soleWaiters = new Map<WaitNode, WaitNode | null>();
  const heads = new Set<WaitNode>();
  const awaitedInSight = new Set<WaitNode>();
  // The shown nodes come first, so that a hidden waiter never cuts one of the program's tasks in two.
  for (const node of kept) {
    const isShown = shown.has(node);
    for (const target of edges.targetsOf(node)) {
      if (node.type !== 'step') heads.add(target);
      if (isShown && kept !== shown) awaitedInSight.add(target);
      else if (!isShown && awaitedInSight.has(target)) continue;
      const canGoOn = node.type === 'step' && (isShown || !shown.has(target) || node.frame?.kind !== 'then');
      soleWaiters.set(target, canGoOn && !soleWaiters.has(target) ? node : null);
    }
  }
  return { soleWaiters, heads };
}

function isNamedRoot(node: WaitNode): boolean {
  return isTaskRoot(node) && node.task?.name !== null;
}
