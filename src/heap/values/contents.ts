// What a snapshot's nodes say of the program's primitives, fields and collections.
import { memo } from '../../model/memo.js';
import { ABSENT, present, UNKNOWN } from '../../model/partial-value.js';
import type { Reading } from '../../model/value.js';
import { NONE, type Heap } from '../heap.js';
import { weakFieldAt } from './weak-fields.js';

/** The members of a collection in order, each as its node. One that the snapshot leaves out is `NONE`. */
export interface Contents {
  readonly members: readonly number[];
  /** For a Map. */
  readonly keys?: readonly number[];
  /** Unset when there may be members that leave no trace. */
  readonly isWhole: boolean;
}

const ODDBALLS = new Map([
  ['true', present(true)],
  ['false', present(false)],
  ['null', present(null)],
  ['undefined', ABSENT],
]);
const MAX_STRING_PARTS = 200;
const [WORD_BYTES, LIST_HEADER_WORDS, TABLE_HEADER_WORDS] = [8, 2, 3];

/** Whether the node is an object, a function or a scope of the program's. */
export function isReference(heap: Heap, node: number): boolean {
  const type = heap.type(node);
  return type === 'object' || type === 'closure';
}

/** A snapshot has numbers only if it was asked for them, and of a slice of a string only what it is a slice of. */
export function primitiveOf(heap: Heap, node: number): Reading {
  const type = heap.type(node);
  if (type === 'number') {
    const digits = heap.follow(node, 'value');
    return digits === NONE ? UNKNOWN : present(Number(heap.name(digits)));
  }
  if (type === 'hidden') {
    const name = heap.isSystem(node, 'Oddball') ? heap.name(heap.fields(node)[0] ?? NONE) : heap.name(node);
    return ODDBALLS.get(name) ?? UNKNOWN;
  }
  let text = '';
  const parts = [node];
  for (let count = 0; parts.length > 0; count++) {
    const part = parts.pop()!;
    if (count > MAX_STRING_PARTS) return UNKNOWN;
    if (heap.type(part) === 'string') text += heap.name(part);
    else if (heap.type(part) !== 'concatenated string') return UNKNOWN;
    // Once V8 has flattened it, the second part is the empty string, to which a snapshot has no edge.
    else parts.push(...['second', 'first'].map((half) => heap.follow(part, half)).filter((half) => half !== NONE));
  }
  return present(text);
}

export function isTrue(heap: Heap, node: number): boolean {
  const reading = heap.type(node) === 'hidden' ? primitiveOf(heap, node) : UNKNOWN;
  return reading.state === 'present' && reading.value === true;
}

/** An object's own properties or a scope's own variables, by the keys of a `Value`. */
export function fieldsOf(heap: Heap, node: number): Map<string, number> {
  const fields = new Map<string, number>();
  for (const edge of heap.edges(node)) {
    const type = heap.edgeType(edge);
    if (type !== 'context' && type !== 'element' && !isField(heap, edge)) continue;
    const key = keyOf(heap, edge);
    if (key !== '__proto__' && !fields.has(key)) fields.set(key, outOfCell(heap, heap.target(edge)));
  }
  return fields;
}

export function isField(heap: Heap, edge: number): boolean {
  return heap.edgeType(edge) === 'property' || weakFieldAt(heap, edge) !== undefined;
}

export function keyOf(heap: Heap, edge: number): string {
  const name = weakFieldAt(heap, edge) ?? heap.edgeName(edge);
  return name.startsWith('<symbol ') ? `@${name.slice('<symbol '.length, -1)}` : name;
}

/** A variable that changes, or that a module exports, may be in a cell of its own. */
export function outOfCell(heap: Heap, node: number): number {
  if (!heap.isSystem(node, 'ContextCell') && !heap.isSystem(node, 'Cell')) return node;
  const inner = heap.edges(node).filter((edge) => !['map', 'dependent_code'].includes(heap.edgeName(edge)));
  return (
    inner.map((edge) => heap.target(edge)).find((target) => !['code', 'array'].includes(heap.type(target))) ?? node
  );
}

/** Undefined for what is no array, Map or Set. */
export function contentsOf(heap: Heap, node: number): Contents | undefined {
  if (heap.type(node) !== 'object') return undefined;
  const table = heap.follow(node, 'table');
  const kind = table === NONE ? heap.name(node) : builtinClassOf(heap, node);
  if (kind === 'Map' || kind === 'Set') return table === NONE ? undefined : tableContents(heap, table, kind);
  if (kind !== 'Array') return undefined;
  const members = [...heap.slots(node)].sort(([a], [b]) => a - b).map(([, member]) => member);
  const all = withOmitted(heap, node, members);
  // An array of nothing but numbers has no edges, and only its map tells it from one that was emptied.
  const isEmpty = heap.follow(node, 'elements') === NONE || objectArrayMapsOf(heap).has(heap.follow(node, 'map'));
  return { members: all, isWhole: all.length > 0 || isEmpty };
}

/** A view of memory counts the members that it leaves out: numbers, and the bulk of a long list of data. */
function withOmitted(heap: Heap, list: number, members: number[]): number[] {
  const count = Number(heap.name(heap.follow(heap.follow(list, 'omitted'), 'value')));
  return count > 0 ? members.concat(Array<number>(count).fill(NONE)) : members;
}

function builtinClassOf(heap: Heap, node: number): string | undefined {
  const names = Array.from(heap.withPrototypes(node), (each) => heap.name(each));
  // Node's own SafeMap is no subclass.
  return names.map((name) => /^(?:Safe)?(Map|Set)$/.exec(name)?.[1]).find(Boolean);
}

/** After its header a table has one word for each bucket, then two entries for each, in the order of their insertion. */
function tableContents(heap: Heap, table: number, kind: 'Map' | 'Set'): Contents {
  const width = kind === 'Map' ? 3 : 2;
  const buckets = (heap.size(table) / WORD_BYTES - LIST_HEADER_WORDS - TABLE_HEADER_WORDS) / (2 * width + 1);
  if (!Number.isInteger(buckets)) return { members: [], isWhole: false };
  const entries = new Map<number, [key: number, value: number]>();
  for (const [slot, node] of heap.slots(table)) {
    const offset = slot - TABLE_HEADER_WORDS - buckets;
    if (offset < 0 || heap.type(node) === 'hidden') continue;
    const index = Math.floor(offset / width);
    if (!entries.has(index)) entries.set(index, [NONE, NONE]);
    entries.get(index)![offset % width] = node;
  }
  const pairs = [...entries].sort(([a], [b]) => a - b).map(([, pair]) => pair);
  const [keys, values] = [0, 1].map((half) =>
    withOmitted(
      heap,
      table,
      pairs.map((pair) => pair[half]!),
    ),
  ) as [number[], number[]];
  // Small integers leave no trace here, so a table that shows nothing may be full of them.
  const isWhole = keys.length > 0 || buckets <= 2;
  return kind === 'Set' ? { members: keys, isWhole } : { members: values, keys, isWhole };
}

const objectArrayMapsOf = memo((heap: Heap): ReadonlySet<number> => {
  const edges = ['packed', 'holey'].flatMap((kind) => heap.edgesNamed(`js_array_${kind}_elements_map`, 'internal'));
  return new Set(edges.map((edge) => heap.target(edge)));
});
