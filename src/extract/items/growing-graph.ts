import { isObject } from '../../engine/preview.js';
import { shared } from '../../engine/shared.js';
import { reach } from '../../model/reach.js';
import { isUserFrame } from '../../model/user-code.js';
import type { EndNode, StepFrame, StepNode, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import { FIRST_ITEM_ID } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { GraphIndex } from './graph-index.js';

const NONE: readonly never[] = [];
const NO_HISTORY = { origin: NONE, waitingMs: null, task: null, startedBy: null, proof: null, lostRace: false };

/** A graph, with the nodes that glue's items add to it and without those that they replace. */
export class GrowingGraph {
  readonly index: GraphIndex;
  /** Goes up with every change. */
  version = 0;
  readonly #extraction: Extraction;
  readonly #added = new Set<WaitNode>();
  /** Each node that is left out, with the one that does its work, if any does. */
  readonly #replaced = new Map<WaitNode, WaitNode | undefined>();
  readonly #originals = new Map<WaitNode, WaitNode>();
  readonly #ids = new Set<number>();

  constructor(graph: WaitGraph, extraction: Extraction) {
    this.index = new GraphIndex(graph, extraction.live);
    this.#extraction = extraction;
  }

  /** The graph as it is now. A node that is left out still comes back if another waits on it. */
  current(): WaitGraph {
    const { graph } = this.index;
    if (this.version === 0) return graph;
    const nodes = graph.nodes.filter((node) => !this.#replaced.has(node));
    for (const node of nodes) {
      if (node.type !== 'end' || !node.settlers.some((settler) => this.#replaced.has(settler))) continue;
      this.change(node, { settlers: node.settlers.map((settler) => this.#replaced.get(settler) ?? settler) });
    }
    return { ...graph, nodes: [...nodes, ...this.#added] };
  }

  /** Changes a node until {@link restore}, for the same graph may be read again. */
  change<Node extends WaitNode>(node: Node, fields: Partial<Node>): void {
    if (!this.#added.has(node) && !this.#originals.has(node)) this.#originals.set(node, { ...node });
    Object.assign(node, fields);
  }

  restore(): void {
    for (const [node, original] of this.#originals) Object.assign(node, original);
  }

  isAdded(node: WaitNode): boolean {
    return this.#added.has(node);
  }

  /** A step for the frame of a generator. It takes the place of the heap's own node for that. */
  addStep(frame: StepFrame, item: unknown): StepNode {
    const twin = this.index.nodeOf(item);
    if (twin) this.#replaced.set(twin, undefined);
    return this.#add({ ...NO_HISTORY, id: this.#idOf(item), object: undefined, type: 'step', frame, target: null });
  }

  /** `task` is the item that the end is the whole stack of. */
  addEnd(fields: Partial<EndNode>, task?: unknown): EndNode {
    const bare = { resources: NONE, settlers: NONE, holders: NONE, meaning: null, object: undefined };
    return this.#add({ ...NO_HISTORY, ...bare, ...fields, id: this.#idOf(task), type: 'end' });
  }

  /** Makes the step wait on another node. The calls that it waited on until now are left out. */
  link(step: StepNode, target: WaitNode | null): void {
    if (step.target === target) return;
    const callees = new Set(step.target && !this.#added.has(step.target) ? [step.target] : []);
    reach(callees, (node) => (node.type === 'step' && node.target ? [node.target] : NONE));
    for (const callee of callees) {
      if (this.index.waitersOf(callee).length > 1) break;
      this.#replaced.set(callee, undefined);
    }
    this.change(step, { target });
    this.version++;
  }

  /**
   * A scheduler resumes a task from a `then` callback on the promise that the task waits on. That callback is the task
   * itself, and would else be shown as a second one. Of several, it is one in a package, or any if all are alike.
   */
  absorbResumer(promise: WaitNode, task: WaitNode): void {
    const isCallback = (node: WaitNode): node is StepNode => node.type === 'step' && node.frame?.kind === 'then';
    const withFollowers = (node: WaitNode): WaitNode[] => [
      ...reach(new Set([node]), (each) => this.index.waitersOf(each)),
    ];
    const all = this.index.waitersOf(promise).filter(isCallback);
    const callbacks = all.filter((node) => !node.frame!.catchOnly && !this.#replaced.has(node));
    const isUsers = ({ frame }: StepNode): boolean => isUserFrame(this.#extraction.frame('then', frame!.site));
    const areAlike = callbacks.every(({ frame }) => frame!.site === callbacks[0]!.frame!.site);
    const resumer = areAlike ? callbacks[0] : callbacks.find((node) => !isUsers(node));
    const parts = resumer ? withFollowers(resumer) : [];
    if (parts.every(isCallback)) for (const part of parts) this.#replaced.set(part, task);
  }

  #add<Node extends WaitNode>(node: Node): Node {
    this.#added.add(node);
    this.version++;
    return node;
  }

  /** A live object keeps its id from one dump to the next. */
  #idOf(item: unknown): number {
    const ids = shared('item-ids', () => ({ next: FIRST_ITEM_ID, known: new WeakMap<object, number>() }));
    const object = this.#extraction.live.behind(item);
    const known = isObject(object) ? ids.known.get(object) : undefined;
    const id = known === undefined || this.#ids.has(known) ? ids.next++ : known;
    if (isObject(object) && known === undefined) ids.known.set(object, id);
    this.#ids.add(id);
    return id;
  }
}
