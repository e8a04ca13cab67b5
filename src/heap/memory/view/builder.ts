import { EDGE_TYPES, Heap, isNumbered, NODE_TYPES, type EdgeType, type NodeType, type Strings } from '../../heap.js';

type Numbers = Uint8Array | Uint32Array;

const NODE_CODES = Object.fromEntries(NODE_TYPES.map((type, code) => [type, code])) as Record<NodeType, number>;
const EDGE_CODES = Object.fromEntries(EDGE_TYPES.map((type, code) => [type, code])) as Record<EdgeType, number>;
/** A name from here up is that of a string, which is read only when it is asked for. */
const FIRST_LAZY = 2 ** 31;

/** Fills the tables of a `Heap`. Nodes may be added at any time, and their edges in the order of the nodes. */
export class Builder implements Strings {
  readonly #names: string[] = [];
  readonly #indexes = new Map<string, number>();
  readonly #readText: (ref: number) => string;
  readonly #nodeTypes = new Column(Uint8Array);
  readonly #nodeNames = new Column(Uint32Array);
  readonly #nodeSizes = new Column(Uint32Array);
  readonly #lines = new Column(Uint32Array);
  readonly #columns = new Column(Uint32Array);
  readonly #firstEdges = new Column(Uint32Array);
  readonly #edgeTypes = new Column(Uint8Array);
  readonly #edgeNames = new Column(Uint32Array);
  readonly #edgeTargets = new Column(Uint32Array);

  constructor(readText: (ref: number) => string) {
    this.#readText = readText;
  }

  get nodeCount(): number {
    return this.#nodeTypes.length;
  }

  /** The name is a text, or the string of the copy that has it. */
  addNode(type: NodeType, name: string | number, size = 0, start?: { line: number; column: number }): number {
    this.#nodeTypes.push(NODE_CODES[type]);
    this.#nodeNames.push(typeof name === 'string' ? this.#intern(name) : FIRST_LAZY + name);
    this.#nodeSizes.push(size);
    this.#lines.push(start?.line ?? 0);
    this.#columns.push(start?.column ?? 0);
    return this.nodeCount - 1;
  }

  /** The edges that follow are those of the next node. */
  beginEdges(): void {
    this.#firstEdges.push(this.#edgeTypes.length);
  }

  /** An edge to no node is left out. */
  addEdge(type: EdgeType, name: string | number, target: number): void {
    if (target < 0) return;
    this.#edgeTypes.push(EDGE_CODES[type]);
    this.#edgeNames.push(isNumbered(type) ? Number(name) : this.#intern(String(name)));
    this.#edgeTargets.push(target);
  }

  finish(): Heap {
    this.beginEdges();
    const nodeIds = new Uint32Array(this.nodeCount).map((_, node) => node + 1);
    const [nodeTypes, edgeTypes] = [this.#nodeTypes.values, this.#edgeTypes.values];
    const [nodeNames, nodeSizes, lines, columns] = [
      this.#nodeNames.values,
      this.#nodeSizes.values,
      this.#lines.values,
      this.#columns.values,
    ];
    const [firstEdges, edgeNames, edgeTargets] = [
      this.#firstEdges.values,
      this.#edgeNames.values,
      this.#edgeTargets.values,
    ];
    return new Heap(
      { nodeTypes, nodeNames, nodeIds, nodeSizes, firstEdges, edgeTypes, edgeNames, edgeTargets, lines, columns },
      this,
    );
  }

  at(index: number): string {
    return index < FIRST_LAZY ? this.#names[index]! : this.#readText(index - FIRST_LAZY);
  }

  indexOf(text: string): number {
    return this.#indexes.get(text) ?? -1;
  }

  #intern(text: string): number {
    let index = this.#indexes.get(text);
    if (index === undefined) this.#indexes.set(text, (index = this.#names.push(text) - 1));
    return index;
  }
}

class Column<Values extends Numbers> {
  length = 0;
  readonly #make: new (length: number) => Values;
  #room: Values;

  constructor(make: new (length: number) => Values) {
    this.#make = make;
    this.#room = new make(2 ** 16);
  }

  get values(): Values {
    return this.#room.subarray(0, this.length) as Values;
  }

  push(value: number): void {
    if (this.length === this.#room.length) {
      const larger = new this.#make(2 * this.length);
      larger.set(this.#room);
      this.#room = larger;
    }
    this.#room[this.length++] = value;
  }
}
