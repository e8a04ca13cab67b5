import { annotationOf } from '../../glue/annotate.js';
import { FIRST_ITEM_ID, type EndNode, type WaitGraph, type WaitNode } from '../../model/wait-graph.js';

const NONE: readonly never[] = [];

/** A graph's edges as a reader sees them: past the promises that only pass a result on, and up to an annotation. */
export class Edges {
  readonly #followed = new Map<WaitNode, WaitNode>();
  /** For each end that stands in for an annotated call or callback: that call or callback. */
  readonly #annotated = new Map<WaitNode, WaitNode>();
  #lastId: number;

  constructor({ nodes, resources }: WaitGraph) {
    this.#lastId = [...nodes, ...resources].reduce(
      (last, { id }) => (id < FIRST_ITEM_ID ? Math.max(last, id) : last),
      0,
    );
  }

  /** An id that nothing in the graph has. */
  newId(): number {
    return ++this.#lastId;
  }

  /** What the node waits on. */
  targetsOf(node: WaitNode): readonly WaitNode[] {
    if (node.type === 'step') return node.target ? [this.follow(node.target)] : NONE;
    const behind = this.#annotated.get(node);
    if (behind) return [this.#skip(behind)];
    const targets = node.type === 'combinator' ? node.members : node.settlers;
    return targets.length === 0 ? NONE : [...new Set(targets.map((target) => this.follow(target)))];
  }

  /** The node that a waiter of `node` is shown to wait on. */
  follow(node: WaitNode): WaitNode {
    if (!isRelay(node) && !isAnnotatedWork(node)) return node;
    const passed = new Set<WaitNode>();
    let next = node;
    while (!this.#followed.has(next) && !passed.has(next) && isRelay(next) && !isAnnotatedWork(next)) {
      passed.add(next);
      next = next.target;
    }
    const found = this.#followed.get(next) ?? (isAnnotatedWork(next) ? this.#standIn(next) : next);
    for (const each of passed.add(next)) this.#followed.set(each, found);
    return found;
  }

  #skip(annotated: WaitNode): WaitNode {
    return isRelay(annotated) ? this.follow(annotated.target) : annotated;
  }

  /** To its waiters an annotated promise is a leaf, whatever goes on behind it. */
  #standIn(node: WaitNode): EndNode {
    const { origin, waitingMs, task, startedBy, object, proof } = node;
    const base = { id: this.newId(), origin, waitingMs, task, startedBy, object, proof, lostRace: false };
    const end: EndNode = { ...base, type: 'end', resources: NONE, settlers: NONE, holders: NONE, meaning: null };
    this.#annotated.set(end, node);
    return end;
  }
}

/** Whether `task()` returned this very promise. */
export function isTaskRoot(node: WaitNode): boolean {
  return node.task?.rootId === node.id;
}

function isRelay(node: WaitNode): node is WaitNode & { readonly target: WaitNode } {
  return node.type === 'step' && node.frame === null && node.target !== null && !isTaskRoot(node);
}

function isAnnotatedWork(node: WaitNode): boolean {
  return node.type !== 'end' && node.object !== undefined && annotationOf(node.object) !== undefined;
}
