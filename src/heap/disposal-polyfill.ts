import { NONE, type Heap } from './heap.js';

const MAX_HOPS = 4;
const DISPOSER = /^<symbol .*dispose>$/i;

/**
 * The resource of each entry of a DisposableStack that is written in JavaScript, or NONE where it has none.
 * Every polyfill keeps one array, in a field or a WeakMap, of resources, of records or of closures over them.
 */
export function polyfilledResourcesOf(heap: Heap, stack: number): number[] {
  return [...heap.slots(nearestArray(heap, stack)).values()].map((entry) => {
    if (isDisposable(heap, entry)) return entry;
    const holder = heap.type(entry) === 'closure' ? heap.follow(entry, 'context') : entry;
    const held = [heap.follow(entry, 'bound_this'), ...membersOf(heap, holder)];
    const [resource = NONE, other] = new Set(held.filter((node) => node !== stack && isDisposable(heap, node)));
    return other === undefined ? resource : NONE;
  });
}

function nearestArray(heap: Heap, stack: number): number {
  let level = [stack];
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    level = level.flatMap((node) => membersOf(heap, node));
    const array = level.find((node) => heap.name(node) === 'Array');
    if (array !== undefined) return array;
  }
  return NONE;
}

/** The objects in a node's properties or variables, and those that a WeakMap keeps for it. */
function membersOf(heap: Heap, node: number): number[] {
  const isMember = (edge: number): boolean =>
    ['property', 'element', 'context'].includes(heap.edgeType(edge))
      ? heap.edgeName(edge) !== '__proto__'
      : heap.edgeName(edge).includes('pair in WeakMap');
  const targets = heap
    .edges(node)
    .filter(isMember)
    .map((edge) => heap.target(edge));
  return targets.filter((target) => heap.type(target) === 'object');
}

function isDisposable(heap: Heap, node: number): boolean {
  const edges = [...heap.withPrototypes(node)].flatMap((owner) => heap.edges(owner));
  return edges.some((edge) => DISPOSER.test(heap.edgeName(edge)));
}
