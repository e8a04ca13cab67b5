import { NONE, type Heap } from './heap.js';

/**
 * The nodes through which taskscope itself refers to the program's objects: the tracker's WeakRefs, the nodes of its
 * graph, and the list that V8 keeps of what a WeakRef has handed out in this turn. `list` is one more.
 */
export function ourNodesIn(heap: Heap, list: number): Set<number> {
  const having = (key: string, other: string): number[] =>
    heap.edgesNamed(key, 'property').filter((edge) => heap.follow(heap.source(edge), other, 'property') !== NONE);
  return new Set([
    list,
    heap.follow(list, 'elements'),
    ...having('startedBy', 'waitingMs').map((edge) => heap.source(edge)),
    ...having('weak', 'sites').map((edge) => heap.target(edge)),
    ...heap.edgesNamed('weak_refs_keep_during_job', 'internal').map((edge) => heap.target(edge)),
  ]);
}
