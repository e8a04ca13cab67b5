/** The kinds of node that the reader tells apart. `other` stands for all the rest. */
export const NODE_TYPES = [
  'other',
  'hidden',
  'array',
  'object',
  'closure',
  'code',
  'native',
  'synthetic',
  'number',
  'string',
  'concatenated string',
] as const;
export const EDGE_TYPES = [
  'other',
  'context',
  'element',
  'property',
  'internal',
  'hidden',
  'shortcut',
  'weak',
] as const;
export type NodeType = (typeof NODE_TYPES)[number];
export type EdgeType = (typeof EDGE_TYPES)[number];

/** Stands for a node or an edge that is not there. Every question about it has an empty answer. */
export const NONE = -1;
const MAX_PROTOTYPES = 20;

export interface Columns {
  readonly nodeTypes: Uint8Array;
  readonly nodeNames: Uint32Array;
  readonly nodeIds: Uint32Array;
  readonly nodeSizes: Uint32Array;
  /** One more than there are nodes, so that a node's edges end where the next node's begin. */
  readonly firstEdges: Uint32Array;
  readonly edgeTypes: Uint8Array;
  readonly edgeNames: Uint32Array;
  readonly edgeTargets: Uint32Array;
  /** Where each function starts, from 1. Zero for other nodes. */
  readonly lines: Uint32Array;
  readonly columns: Uint32Array;
}

/** The names of nodes and edges, and the texts of strings. */
export interface Strings {
  at(index: number): string;
  /** The index of a name, or -1. */
  indexOf(text: string): number;
}

/** A heap, from a snapshot or from a process's memory. Nodes and edges are indexes into typed arrays, and node 0 is the root. */
export class Heap {
  readonly columns: Columns;
  readonly strings: Strings;
  readonly nodeCount: number;
  #retainers: { first: Uint32Array; edges: Uint32Array } | undefined;

  constructor(columns: Columns, strings: Strings) {
    this.columns = columns;
    this.strings = strings;
    this.nodeCount = columns.nodeTypes.length;
  }

  type(node: number): NodeType {
    return node === NONE ? 'other' : NODE_TYPES[this.columns.nodeTypes[node]!]!;
  }

  name(node: number): string {
    return node === NONE ? '' : this.strings.at(this.columns.nodeNames[node]!);
  }

  /** The number that the inspector knows the object by. */
  id(node: number): number {
    return this.columns.nodeIds[node] ?? 0;
  }

  size(node: number): number {
    return this.columns.nodeSizes[node] ?? 0;
  }

  /** Whether the node is one of V8's own structures, such as a `PromiseReaction`. */
  isSystem(node: number, kind: string): boolean {
    const type = this.type(node);
    return (type === 'hidden' || type === 'native') && this.name(node) === `system / ${kind}`;
  }

  /** Whether the node holds the variables that closures share. */
  isContext(node: number): boolean {
    return this.type(node) === 'object' && this.name(node).startsWith('system / Context');
  }

  edges(node: number): number[] {
    const edges: number[] = [];
    if (node === NONE) return edges;
    const { firstEdges } = this.columns;
    for (let edge = firstEdges[node]!; edge < firstEdges[node + 1]!; edge++) edges.push(edge);
    return edges;
  }

  edgeType(edge: number): EdgeType {
    return edge === NONE ? 'other' : EDGE_TYPES[this.columns.edgeTypes[edge]!]!;
  }

  /** The name of a property or a variable, or the digits of an index. */
  edgeName(edge: number): string {
    if (edge === NONE) return '';
    const name = this.columns.edgeNames[edge]!;
    return isNumbered(this.edgeType(edge)) ? String(name) : this.strings.at(name);
  }

  target(edge: number): number {
    return this.columns.edgeTargets[edge] ?? NONE;
  }

  source(edge: number): number {
    const { firstEdges } = this.columns;
    let low = 0;
    for (let high = this.nodeCount - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (firstEdges[middle]! <= edge) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Follows the edge of that name. `internal` edges are V8's own, so that no property can pass for one. */
  follow(node: number, name: string, type: EdgeType = 'internal'): number {
    if (node === NONE) return NONE;
    const { firstEdges, edgeNames, edgeTypes, edgeTargets } = this.columns;
    const wanted = this.strings.indexOf(name);
    for (let edge = firstEdges[node]!; edge < firstEdges[node + 1]!; edge++) {
      if (edgeNames[edge] === wanted && EDGE_TYPES[edgeTypes[edge]!] === type) return edgeTargets[edge]!;
    }
    return NONE;
  }

  /** An object, then its prototypes. */
  *withPrototypes(node: number): Generator<number> {
    for (let depth = 0, owner = node; depth < MAX_PROTOTYPES && this.type(owner) === 'object'; depth++) {
      yield owner;
      owner = this.follow(owner, '__proto__', 'property');
    }
  }

  /** What the node's unnamed fields point to, in order. Their numbers differ between versions of V8. */
  fields(node: number): number[] {
    return this.edges(node)
      .filter((edge) => this.edgeType(edge) === 'hidden')
      .map((edge) => this.target(edge));
  }

  /** The members of an array, V8's or the program's, by index. Small integers and `undefined` leave gaps. */
  slots(node: number): Map<number, number> {
    const slots = new Map<number, number>();
    for (const edge of this.edges(node)) {
      const type = this.edgeType(edge);
      if (type === 'element') slots.set(this.columns.edgeNames[edge]!, this.target(edge));
      else if (type === 'internal' && /^\d+$/.test(this.edgeName(edge))) {
        slots.set(Number(this.edgeName(edge)), this.target(edge));
      }
    }
    return slots;
  }

  /** Every edge of that name and type. */
  edgesNamed(name: string, type: EdgeType): number[] {
    const { edgeNames, edgeTypes } = this.columns;
    const wanted = this.strings.indexOf(name);
    const found: number[] = [];
    if (wanted < 0) return found;
    for (let edge = edgeNames.indexOf(wanted); edge >= 0; edge = edgeNames.indexOf(wanted, edge + 1)) {
      if (EDGE_TYPES[edgeTypes[edge]!] === type) found.push(edge);
    }
    return found;
  }

  /** Every node of that name. A string is named by its text, so check what they are. */
  nodesNamed(name: string): number[] {
    const { nodeNames } = this.columns;
    const wanted = this.strings.indexOf(name);
    const found: number[] = [];
    if (wanted < 0) return found;
    for (let node = nodeNames.indexOf(wanted); node >= 0; node = nodeNames.indexOf(wanted, node + 1)) found.push(node);
    return found;
  }

  /** The edges that point to the node. */
  retainers(node: number): Uint32Array {
    const { first, edges } = (this.#retainers ??= this.#reverse());
    return node === NONE ? edges.subarray(0, 0) : edges.subarray(first[node], first[node + 1]);
  }

  #reverse(): { first: Uint32Array; edges: Uint32Array } {
    const { edgeTargets } = this.columns;
    const first = new Uint32Array(this.nodeCount + 1);
    const edges = new Uint32Array(edgeTargets.length);
    for (let edge = 0; edge < edges.length; edge++) first[edgeTargets[edge]!]!++;
    for (let node = 1; node <= this.nodeCount; node++) first[node]! += first[node - 1]!;
    for (let edge = edges.length - 1; edge >= 0; edge--) edges[--first[edgeTargets[edge]!]!] = edge;
    return { first, edges };
  }
}

/** Whether edges of this type carry an index in place of a name. */
export function isNumbered(type: EdgeType | undefined): boolean {
  return type === 'element' || type === 'hidden';
}
