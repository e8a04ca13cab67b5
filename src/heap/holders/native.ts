import { isNative } from '../handles.js';
import type { Heap } from '../heap.js';

/** Something other than a `resolve` function that can settle a promise: V8 and C++ code need only the promise. */
export type NativeHolder =
  | { readonly type: 'running' | 'job' | 'unknown' }
  | { readonly type: 'module' | 'wrapper' | 'builtin'; readonly node: number };

/** V8's structures that only store a value for JavaScript code. */
const STORES = /^system \/ (PropertyArray|PropertyCell|Cell|ContextCell|PromiseReaction|AsyncGeneratorRequest)$/;

/** Who may settle a promise that has no resolvers. Undefined proves that nothing can, so any doubt is `unknown`. */
export function nativeHolderOf(heap: Heap, promise: number): NativeHolder | undefined {
  const found = Array.from(heap.retainers(promise), (edge) => holderBehind(heap, edge));
  const holders = found.filter((holder) => holder !== undefined);
  const vague = ['unknown', 'running'];
  return (
    holders.find(({ type }) => !vague.includes(type)) ?? holders.find(({ type }) => type === 'running') ?? holders[0]
  );
}

/** Whether a synchronous call that is running now refers to the node. */
export function isOnStack(heap: Heap, node: number): boolean {
  return heap.retainers(node).some((edge) => heap.name(heap.source(edge)) === '(Stack roots)');
}

function holderBehind(heap: Heap, edge: number): NativeHolder | undefined {
  const node = heap.source(edge);
  const [type, name] = [heap.type(node), heap.name(node)];
  if (name === '(Stack roots)' && type === 'synthetic') return { type: 'running' };
  // A slot with no name is the state of a built-in that is written like an async function, as `Array.fromAsync` is.
  if (heap.isContext(node)) return heap.edgeType(edge) === 'context' ? undefined : { type: 'builtin', node };
  if (type === 'object') {
    if (isNative(heap, node)) return { type: 'wrapper', node };
    // A numbered internal edge is a field that belongs to the embedder.
    return heap.edgeType(edge) === 'internal' && /^\d+$/.test(heap.edgeName(edge)) ? { type: 'unknown' } : undefined;
  }
  if (type === 'array')
    return heap.retainers(node).every((by) => isPlainList(heap, by)) ? undefined : { type: 'unknown' };
  if (type === 'closure' || type === 'code' || STORES.test(name)) return undefined;
  if (name.endsWith('JobTask')) return { type: 'job' };
  return name.endsWith('Module') ? { type: 'module', node } : { type: 'unknown' };
}

function isPlainList(heap: Heap, edge: number): boolean {
  // V8 notes there what a WeakRef has handed out in this turn.
  if (heap.edgeName(edge) === 'weak_refs_keep_during_job') return true;
  const owner = heap.source(edge);
  return ['object', 'closure', 'array'].includes(heap.type(owner)) || heap.name(owner) === '(Stack roots)';
}
