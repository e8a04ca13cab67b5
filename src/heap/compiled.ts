import { NONE, type Heap } from './heap.js';
import { isResolver, settledBy } from './shapes.js';

/** What tsc, esbuild, Babel, SWC and co call the callback that resumes the generator. */
export const DRIVERS: ReadonlySet<string> = new Set(['fulfilled', '_next', 'onFulfilled']);

/** The generator and the promise of an async function that was compiled down, given a reaction's handler. */
export function compiledAwaitOf(heap: Heap, handler: number): { generator: number; promise: number } | undefined {
  if (!DRIVERS.has(heap.name(handler))) return undefined;
  // The callback is made in the promise's executor, and the generator there or just outside it.
  const executor = heap.follow(handler, 'context');
  const [own = [], outer = []] = [executor, heap.follow(executor, 'previous')].map((context) =>
    variablesIn(heap, context),
  );
  const generators = [...own, ...outer].filter((value) => heap.follow(value, 'parameters_and_registers') !== NONE);
  const resolver = own.find((value) => isResolver(heap, value));
  const promise = settledBy(heap, resolver ?? NONE);
  return generators.length === 1 && promise !== NONE ? { generator: generators[0]!, promise } : undefined;
}

function variablesIn(heap: Heap, context: number): number[] {
  const edges = heap.edges(context).filter((edge) => heap.edgeType(edge) === 'context');
  return edges
    .map((edge) => heap.target(edge))
    .map((value) => (heap.isSystem(value, 'ContextCell') ? (heap.fields(value)[0] ?? NONE) : value));
}
