import { memo } from '../../model/memo.js';
import type { Heap } from '../heap.js';

const PAIR = / pair in WeakMap \(table @(\d+)\)$/;
/** tsc writes `_Client_socket`, and Babel and esbuild `_socket` or `_socket2`. */
const VARIABLE = /^_(?:[A-Z][A-Za-z\d]*_)?([a-z_$][\w$]*?)\d*$/;

/**
 * For an edge from an object to one of its private fields that a compiler has put in a WeakMap: the field's `#name`.
 * A snapshot has an edge from each key of a WeakMap to its value, which names the table.
 */
export function weakFieldAt(heap: Heap, edge: number): string | undefined {
  const fields = fieldsByTable(heap);
  if (fields.size === 0 || heap.edgeType(edge) !== 'internal') return undefined;
  const table = PAIR.exec(heap.edgeName(edge))?.[1];
  return table === undefined || heap.type(heap.source(edge)) !== 'object' ? undefined : fields.get(Number(table));
}

const fieldsByTable = memo((heap: Heap): ReadonlyMap<number, string> => {
  const fields = new Map<number, string>();
  for (const map of heap.nodesNamed('WeakMap')) {
    const cells = Array.from(heap.retainers(map), (edge) => heap.source(edge)).filter((node) =>
      heap.isSystem(node, 'ContextCell'),
    );
    const edges = [map, ...cells]
      .flatMap((node) => [...heap.retainers(node)])
      .filter((edge) => heap.edgeType(edge) === 'context');
    const name = edges.map((edge) => VARIABLE.exec(heap.edgeName(edge))?.[1]).find(Boolean);
    if (name) fields.set(heap.id(heap.follow(map, 'table')), `#${name}`);
  }
  return fields;
});
