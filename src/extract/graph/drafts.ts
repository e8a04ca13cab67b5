import { reach } from '../../model/reach.js';
import type { WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import type { Items } from '../items/items.js';
import { chainFrom, chainsOf, type Chain } from './chains.js';
import { Draft } from './draft.js';
import { Edges } from './edges.js';
import { select, type Selection } from './selection.js';

/** A draft for each task of a graph, and the ways from a node or a promise to its draft. */
export class Drafts {
  readonly edges: Edges;
  readonly selection: Selection;
  /** Oldest first. */
  readonly list: readonly Draft[];
  readonly start: Draft | undefined;
  /** Whether tasks with none of the program's code in them are listed too. */
  readonly showsAll: boolean;
  readonly items: Items;
  readonly #extraction: Extraction;
  readonly #chains: Map<WaitNode, Chain>;
  readonly #drafts: Map<Chain | undefined, Draft>;
  #ends: Map<WaitNode | undefined, Draft> | undefined;

  constructor(items: Items, extraction: Extraction, scope: { start?: WaitNode | undefined; withoutRunning: boolean }) {
    const graph = items.graph.current();
    this.items = items;
    this.#extraction = extraction;
    this.showsAll = extraction.options.all ?? false;
    this.edges = new Edges(graph);
    const start = scope.start && this.edges.follow(scope.start);
    const starts = new Set([...(start ? [start] : []), ...[...items.starts].map((node) => this.edges.follow(node))]);
    this.selection = select(graph, this.edges, extraction, { ...scope, starts });
    // Each draft meets its own faults again.
    extraction.takeError();
    const { list, byNode } = chainsOf(this.selection, this.edges, starts);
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

  /** The draft for what glue named as a holder: a task's view, or an item. */
  named(holder: object): Draft | undefined {
    if (Draft.isOne(holder)) return holder;
    const node = this.items.holder(holder);
    return node && (this.nearest(node) ?? this.of(node));
  }

  /** The draft that has a node of glue's. One that is new is only a stand-in, until the graph is cut again. */
  of(start: WaitNode): Draft {
    const head = this.edges.follow(start);
    const known = this.draftOf(head);
    if (known) return known;
    this.items.start(start);
    const chain = chainFrom(head, this.edges, this.#chains);
    const draft = new Draft(chain, this.#extraction);
    this.#drafts.set(chain, draft);
    return draft;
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
