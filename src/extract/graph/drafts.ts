import { reach } from '../../model/reach.js';
import type { WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { chainsOf, type Chain } from './chains.js';
import { Draft } from './draft.js';
import { Edges } from './edges.js';
import { select, type Scope, type Selection } from './selection.js';

/** A draft for each task of a graph, and the ways from a node or a promise to its draft. */
export class Drafts {
  readonly edges: Edges;
  readonly selection: Selection;
  /** Oldest first. */
  readonly list: readonly Draft[];
  readonly start: Draft | undefined;
  /** Whether tasks with none of the program's code in them are listed too. */
  readonly showsAll: boolean;
  readonly #graph: WaitGraph;
  readonly #chains: ReadonlyMap<WaitNode, Chain>;
  readonly #drafts: ReadonlyMap<Chain | undefined, Draft>;
  #nodes: Map<object | undefined, WaitNode> | undefined;
  #ends: Map<WaitNode | undefined, Draft> | undefined;

  constructor(graph: WaitGraph, extraction: Extraction, scope: Scope) {
    this.#graph = graph;
    this.showsAll = extraction.options.all ?? false;
    this.edges = new Edges(graph);
    const start = scope.start && this.edges.follow(scope.start);
    this.selection = select(graph, this.edges, extraction, { ...scope, start });
    // Each draft meets its own faults again.
    extraction.takeError();
    const { list, byNode } = chainsOf(this.selection, this.edges, start);
    this.list = list.map((chain) => new Draft(chain, extraction));
    this.#chains = byNode;
    this.#drafts = new Map(this.list.map((draft) => [draft.chain, draft]));
    this.start = start && this.draftOf(start);
  }

  /** The draft that has the node among its own. */
  draftOf(node: WaitNode): Draft | undefined {
    return this.#drafts.get(this.#chains.get(node));
  }

  /** The drafts that a combinator or an end waits on. */
  below(node: WaitNode): Draft[] {
    return [...new Set(this.edges.targetsOf(node).flatMap((target) => this.draftOf(target) ?? []))];
  }

  /** The draft for what glue named as a holder: a task's view, or a promise that the task will settle. */
  named(holder: object): Draft | undefined {
    if (holder instanceof Draft) return holder;
    this.#nodes ??= new Map(this.#graph.nodes.map((node) => [node.object, node]));
    return this.nearest(this.#nodes.get(holder));
  }

  /** Whether the one draft waits for the other, through any others. */
  waitsFor(waiter: Draft, awaited: Draft): boolean {
    const nextOf = ({ chain }: Draft): Draft[] => {
      const next = chain?.next && this.draftOf(chain.next);
      return next ? [next] : chain?.end ? this.below(chain.end) : [];
    };
    return reach(new Set([waiter]), nextOf).has(awaited);
  }

  /** The draft that has the node, or else the first that has one which it waits on. */
  nearest(start: WaitNode | undefined): Draft | undefined {
    const passed = new Set<WaitNode>();
    for (let node = start; node && !passed.has(node);) {
      const draft = this.draftOf(node) ?? this.#byEnd().get(node);
      if (draft) return draft;
      passed.add(node);
      node = (node.type === 'step' && node.target) || undefined;
    }
    return undefined;
  }

  #byEnd(): ReadonlyMap<WaitNode | undefined, Draft> {
    return (this.#ends ??= new Map(this.list.map((draft) => [draft.chain?.end, draft])));
  }
}
