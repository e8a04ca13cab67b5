import { EDGE_TYPES, type Heap } from './heap.js';

const VARIABLE = EDGE_TYPES.indexOf('context');

/**
 * Turns the unnamed fields of each block's scope into variables. V8 names only those of a function or a module, and
 * Vitest runs each module as a block.
 *
 * The names are in the scope's `ScopeInfo`, in order. A small integer, a boolean or `undefined` leaves no field, and then
 * nothing tells which name is whose, so each is left empty.
 */
export function nameBlockVariables(heap: Heap): void {
  const { edgeTypes, edgeNames, nodeNames } = heap.columns;
  const unknown = heap.strings.indexOf('');
  for (const link of heap.edgesNamed('scope_info', 'internal')) {
    const scope = heap.source(link);
    const edges = heap.isContext(scope) ? heap.edges(scope) : [];
    const fields = edges.filter((edge) => heap.edgeType(edge) === 'hidden');
    if (fields.length === 0 || edges.some((edge) => edgeTypes[edge] === VARIABLE)) continue;
    const parts = heap.edges(heap.target(link)).map((edge) => heap.target(edge));
    // The scope of one of V8's own functions has no names.
    const names = parts.filter((part) => heap.type(part) === 'string');
    if (names.length < fields.length || unknown < 0) continue;
    for (const [index, edge] of fields.entries()) {
      edgeTypes[edge] = VARIABLE;
      edgeNames[edge] = names.length === fields.length ? nodeNames[names[index]!]! : unknown;
    }
  }
}
