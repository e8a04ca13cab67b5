import { isObject } from '../../engine/preview.js';
import { pushTo } from '../../model/lists.js';
import { isView } from '../../model/partial-value.js';
import type { Site } from '../../model/site.js';
import type { Resource, StepNode, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import { fileOfScript } from '../../source/files.js';
import type { LiveValues } from '../live-values.js';

/** The ways from an item into a graph. Each table is made when it is first needed, which in most dumps is never. */
export class GraphIndex {
  readonly graph: WaitGraph;
  readonly #live: LiveValues;
  #nodes: Map<unknown, WaitNode> | undefined;
  #resources: Map<unknown, Resource> | undefined;
  #waiters: Map<WaitNode, WaitNode[]> | undefined;

  constructor(graph: WaitGraph, live: LiveValues) {
    this.graph = graph;
    this.#live = live;
  }

  /** The same for an object, its live view and its view in the heap. */
  keyOf(item: unknown): unknown {
    const object = this.#live.behind(item);
    return (isObject(object) && !isView(object) && this.graph.viewOf?.(object)) || object;
  }

  /** The node of a pending promise, or of a generator that the heap has at a `yield`. */
  nodeOf(item: unknown): WaitNode | undefined {
    // Where the tracker has two nodes for a promise, the first leads to the second.
    this.#nodes ??= new Map(this.graph.nodes.toReversed().map((node) => [this.keyOf(node.value ?? node.object), node]));
    return isObject(item) ? this.#nodes.get(this.keyOf(item)) : undefined;
  }

  resourceOf(item: unknown): Resource | undefined {
    this.#resources ??= new Map(this.graph.resources.map((each) => [this.keyOf(each.value ?? each.object), each]));
    return isObject(item) ? this.#resources.get(this.keyOf(item)) : undefined;
  }

  /** The steps and combinators that wait on the node itself. */
  waitersOf(node: WaitNode): readonly WaitNode[] {
    if (!this.#waiters) {
      this.#waiters = new Map();
      for (const each of this.graph.nodes) {
        const targets = each.type === 'step' ? [each.target] : each.type === 'combinator' ? each.members : [];
        for (const target of targets) if (target) pushTo(this.#waiters, target, each);
      }
    }
    return this.#waiters.get(node) ?? [];
  }

  /** The call that is suspended at this place, unless several are. */
  onlyAwaitAt(place: Site | undefined): StepNode | undefined {
    const isThere = ({ script, line, column }: Site): boolean =>
      line === place?.line &&
      column === place.column &&
      fileOfScript(script ?? '') === fileOfScript(place.script ?? '');
    const found = this.graph.nodes.filter(
      (node): node is StepNode => node.type === 'step' && node.frame?.kind === 'await' && isThere(node.frame.site),
    );
    return found.length === 1 ? found[0] : undefined;
  }
}
