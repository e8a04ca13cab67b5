import { EDGE_TYPES, Heap, isNumbered, NODE_TYPES, type Columns } from './heap.js';
import type { StringTable } from './string-table.js';

/** A heap of 4 GB in small objects has about half as many. */
const MAX_NODES = 200_000_000;
export const MAX_EDGES = 1_000_000_000;

/** The input is not a heap snapshot that can be read. */
export class HeapSnapshotError extends Error {}

/** Takes the numbers of one section, a row at a time. */
export interface Section {
  readonly width: number;
  /** Whether a number may be negative. It then counts as zero. */
  readonly isSigned?: boolean;
  add(row: Float64Array): void;
}

/** Fills typed arrays from a snapshot's rows, in the layout that its header gives. */
export class Tables {
  readonly sections = new Map<string, Section>();
  readonly #columns: Columns;
  #nodes = 0;
  #edges = 0;

  constructor(header: unknown) {
    const meta = member(header, 'meta');
    const nodeCount = count(member(header, 'node_count'), MAX_NODES, 'objects');
    const edgeCount = count(member(header, 'edge_count'), MAX_EDGES, 'references');
    this.#columns = {
      nodeTypes: new Uint8Array(nodeCount),
      nodeNames: new Uint32Array(nodeCount),
      nodeIds: new Uint32Array(nodeCount),
      nodeSizes: new Uint32Array(nodeCount),
      firstEdges: new Uint32Array(nodeCount + 1),
      edgeTypes: new Uint8Array(edgeCount),
      edgeNames: new Uint32Array(edgeCount),
      edgeTargets: new Uint32Array(edgeCount),
      lines: new Uint32Array(nodeCount),
      columns: new Uint32Array(nodeCount),
    };
    const nodes = this.#nodeSection(meta);
    const nodeAt = (offset: number): number => {
      const node = offset / nodes.width;
      if (!Number.isInteger(node) || node >= nodeCount) throw damaged('it refers to an object that it does not list');
      return node;
    };
    this.sections.set('nodes', nodes).set('edges', this.#edgeSection(meta, nodeAt));
    if (member(meta, 'location_fields')) this.sections.set('locations', this.#locationSection(meta, nodeAt));
  }

  /** Checks that every index is in range, so that nothing after this has to. */
  finish(strings: StringTable): Heap {
    const { nodeNames, edgeNames, edgeTypes, firstEdges } = this.#columns;
    if (this.#nodes !== nodeNames.length || this.#edges !== edgeNames.length || firstEdges.at(-1) !== this.#edges) {
      throw damaged('its objects and references do not add up to the counts in its header');
    }
    let last = 0;
    for (let node = 0; node < nodeNames.length; node++) last = Math.max(last, nodeNames[node]!);
    for (let edge = 0; edge < edgeNames.length; edge++) {
      if (edgeNames[edge]! > last && !isNumbered(EDGE_TYPES[edgeTypes[edge]!])) last = edgeNames[edge]!;
    }
    if (last >= strings.count) throw damaged('it refers to a string that it does not list');
    return new Heap(this.#columns, strings);
  }

  #nodeSection(meta: unknown): Section {
    const { width, type, name, id, self_size, edge_count } = layout(meta, 'node_fields', NODE_FIELDS);
    const codes = typeCodes(member(member(meta, 'node_types'), type), NODE_TYPES);
    const { nodeTypes, nodeNames, nodeIds, nodeSizes, firstEdges, edgeTypes } = this.#columns;
    const add = (row: Float64Array): void => {
      const node = this.#nodes++;
      const end = firstEdges[node]! + row[edge_count]!;
      if (node >= nodeTypes.length || end > edgeTypes.length) throw damaged('it is longer than its header says');
      nodeTypes[node] = codes[row[type]!] ?? 0;
      nodeNames[node] = row[name]!;
      nodeIds[node] = row[id]!;
      nodeSizes[node] = row[self_size]!;
      firstEdges[node + 1] = end;
    };
    return { width, add };
  }

  #edgeSection(meta: unknown, nodeAt: (offset: number) => number): Section {
    const { width, type, name_or_index, to_node } = layout(meta, 'edge_fields', EDGE_FIELDS);
    const codes = typeCodes(member(member(meta, 'edge_types'), type), EDGE_TYPES);
    const { edgeTypes, edgeNames, edgeTargets } = this.#columns;
    const add = (row: Float64Array): void => {
      const edge = this.#edges++;
      if (edge >= edgeTypes.length) throw damaged('it is longer than its header says');
      edgeTypes[edge] = codes[row[type]!] ?? 0;
      edgeNames[edge] = row[name_or_index]!;
      edgeTargets[edge] = nodeAt(row[to_node]!);
    };
    return { width, add };
  }

  #locationSection(meta: unknown, nodeAt: (offset: number) => number): Section {
    const { width, object_index, line, column } = layout(meta, 'location_fields', LOCATION_FIELDS);
    const add = (row: Float64Array): void => {
      const node = nodeAt(row[object_index]!);
      this.#columns.lines[node] = row[line]! + 1;
      this.#columns.columns[node] = row[column]! + 1;
    };
    // A loader such as Vitest's puts its wrapper before the start of the script.
    return { width, add, isSigned: true };
  }
}

export function damaged(cause: string): HeapSnapshotError {
  return new HeapSnapshotError(`The heap snapshot is damaged: ${cause}`);
}

const NODE_FIELDS = ['type', 'name', 'id', 'self_size', 'edge_count'] as const;
const EDGE_FIELDS = ['type', 'name_or_index', 'to_node'] as const;
const LOCATION_FIELDS = ['object_index', 'line', 'column'] as const;

function member(value: unknown, key: string | number): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
}

function count(value: unknown, limit: number, what: string): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0) {
    throw new HeapSnapshotError(`This is not a heap snapshot: its header has no count of ${what}`);
  }
  if (value > limit) throw new HeapSnapshotError(`The heap snapshot has ${value} ${what}, and the limit is ${limit}`);
  return value;
}

function layout<Field extends string>(
  meta: unknown,
  key: string,
  fields: readonly Field[],
): Record<Field | 'width', number> {
  const listed = member(meta, key);
  const names: unknown[] = Array.isArray(listed) ? listed : [];
  const missing = fields.find((field) => !names.includes(field));
  if (missing) throw new HeapSnapshotError(`The heap snapshot has an unknown layout: "${key}" lacks "${missing}"`);
  const positions = fields.map((field) => [field, names.indexOf(field)]);
  return Object.fromEntries([...positions, ['width', names.length]]) as Record<Field | 'width', number>;
}

function typeCodes(listed: unknown, known: readonly unknown[]): number[] {
  if (!Array.isArray(listed)) throw new HeapSnapshotError('The heap snapshot has an unknown layout: it names no types');
  return listed.map((name) => Math.max(0, known.indexOf(name)));
}
