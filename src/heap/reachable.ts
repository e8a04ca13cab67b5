import { memo } from '../model/memo.js';
import { EDGE_TYPES, NONE, type Heap } from './heap.js';
import { isNative } from './handles.js';
import type { Scan } from './scan.js';

const WEAK = EDGE_TYPES.indexOf('weak');
/** V8's structures that only store a value for JavaScript code. */
const STORES = /^system \/ (?:PropertyArray|PropertyCell|Cell|ContextCell)$/;

/**
 * Marks what code that can still run is able to reach, as Go's goroutine leak profile does.
 *
 * It differs from the collector's marking in two ways. It leaves out our own references, which keep a stuck task in the
 * snapshot. And it goes on from a pending promise to its waiters only once it has met a way to settle that promise.
 */
export const reachableIn = memo((scan: Scan): Uint8Array => {
  const { heap } = scan;
  const explained = mark(heap, [0], () => true);
  // What survived the collection with no way to it in the snapshot is held by something that we can't see.
  const roots = [0];
  for (let node = explained.indexOf(0); node >= 0; node = explained.indexOf(0, node + 1)) roots.push(node);

  const closed = closedNodesOf(scan);
  const waiting = new Uint8Array(heap.nodeCount);
  const heads = new Map<number, number>();
  for (const promise of scan.reactions.keys()) {
    waiting[promise] = 1;
    heads.set(promise, heap.follow(promise, 'reactions_or_result'));
  }
  const opened = [...heads].filter(([promise]) => explained[promise] === 0).map(([, head]) => head);
  return mark(heap, [...roots, ...opened], (source, edge, target, visit) => {
    if (closed.has(source) || (waiting[source] && target === heads.get(source))) return false;
    if (waiting[target] && maySettle(heap, source, edge)) visit(heads.get(target)!);
    return true;
  });
});

type Filter = (source: number, edge: number, target: number, visit: (node: number) => void) => boolean;

function mark(heap: Heap, roots: readonly number[], follows: Filter): Uint8Array {
  const { firstEdges, edgeTypes, edgeTargets } = heap.columns;
  const marks = new Uint8Array(heap.nodeCount);
  const queue = new Uint32Array(heap.nodeCount);
  let end = 0;
  const visit = (node: number): void => {
    if (node === NONE || marks[node] !== 0) return;
    marks[node] = 1;
    queue[end++] = node;
  };
  for (const root of roots) visit(root);
  for (let next = 0; next < end; next++) {
    const source = queue[next]!;
    for (let edge = firstEdges[source]!; edge < firstEdges[source + 1]!; edge++) {
      const target = edgeTargets[edge]!;
      if (edgeTypes[edge] === WEAK && !isWeakRef(heap, source)) continue;
      if (follows(source, edge, target, visit)) visit(target);
    }
  }
  return marks;
}

/** The program can still get at the target of a WeakRef, until a collection takes it. */
function isWeakRef(heap: Heap, node: number): boolean {
  return heap.type(node) === 'object' && heap.name(node).endsWith('WeakRef');
}

/** JavaScript code can do nothing with a promise in a field or a variable but wait for it. Any other reference may do more. */
function maySettle(heap: Heap, source: number, edge: number): boolean {
  const type = heap.edgeType(edge);
  if (type === 'property') return isNative(heap, source);
  if (type === 'element' || type === 'context')
    return heap.type(source) === 'synthetic' || heap.type(source) === 'native';
  if (heap.type(source) !== 'array') return !STORES.test(heap.name(source));
  return heap.retainers(source).some((by) => !['object', 'closure'].includes(heap.type(heap.source(by))));
}

/** The nodes whose references keep nothing alive for the program. */
function closedNodesOf(scan: Scan): Set<number> {
  const { heap } = scan;
  // A snapshot has an edge from each key of a WeakMap to its value.
  const weakTables = heap.nodesNamed('WeakMap').map((map) => heap.follow(map, 'table'));
  return new Set([...scan.ours, ...weakTables]);
}
