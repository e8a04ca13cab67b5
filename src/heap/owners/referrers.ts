import { memo } from '../../model/memo.js';
import { NONE, type Heap } from '../heap.js';
import type { Scan } from '../scan.js';
import { isField, isReference, keyOf } from '../values/contents.js';

/** One way in which the program's code can get from an object or a scope to another object. */
export interface Link {
  readonly type: 'field' | 'variable' | 'member';
  readonly from: number;
  /** Empty for a member of a Map or a Set. */
  readonly key: string;
  readonly to: number;
}

const MAX_REFERRERS = 40;

/** The links that lead to the node. Of very many, a few: variables last, since each wait's closure may have one. */
export function linksTo(scan: Scan, node: number, limit = MAX_REFERRERS): Link[] {
  const edges = scan.heap.retainers(node);
  const links = (some: Uint32Array): Link[] =>
    Array.from(some, (edge) => linkOf(scan, edge)).filter((link) => link !== undefined);
  if (edges.length <= limit) return links(edges);
  const known = sharedOf(scan);
  if (!known.has(node)) {
    const [fields, others] = [true, false].map((isField) =>
      edges.filter((edge) => (scan.heap.edgeType(edge) !== 'context') === isField),
    );
    known.set(node, [...links(fields!.subarray(0, limit)), ...links(others!.subarray(0, limit))]);
  }
  return known.get(node)!;
}

const sharedOf = memo((_scan: Scan) => new Map<number, Link[]>());

/** Undefined for one of V8's own references, or of ours. */
export function linkOf({ heap, ours }: Scan, edge: number): Link | undefined {
  const [from, type, to] = [heap.source(edge), heap.edgeType(edge), heap.target(edge)];
  if (ours.has(from)) return undefined;
  if (type === 'context') return { type: 'variable', from, key: heap.edgeName(edge), to };
  if (type === 'element' || isField(heap, edge)) {
    const key = keyOf(heap, edge);
    const isOwn = isReference(heap, from) && key !== '__proto__' && key !== 'constructor';
    return isOwn ? { type: type === 'element' ? 'member' : 'field', from, key, to } : undefined;
  }
  const isCell = heap.isSystem(from, 'ContextCell');
  if (!isCell && (type !== 'internal' || heap.type(from) !== 'array')) return undefined;
  const outer = edgeInto(heap, from, (by) =>
    isCell ? heap.edgeType(by) === 'context' : heap.edgeName(by) === 'table',
  );
  if (outer === NONE) return undefined;
  return {
    type: isCell ? 'variable' : 'member',
    from: heap.source(outer),
    key: isCell ? heap.edgeName(outer) : '',
    to,
  };
}

function edgeInto(heap: Heap, node: number, test: (edge: number) => boolean): number {
  return heap.retainers(node).subarray(0, MAX_REFERRERS).find(test) ?? NONE;
}
