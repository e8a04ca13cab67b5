import { memo } from '../model/memo.js';
import type { Site } from '../model/site.js';
import { NONE, type Heap } from './heap.js';
import { scriptNameOf } from './script-names.js';

/** One `then` or `await` on a pending promise. */
export interface Reaction {
  readonly node: number;
  /** The promise that it waits for. */
  readonly source: number;
  readonly onFulfilled: number;
  readonly onRejected: number;
  /** The promise that takes its outcome. An `await` has none, unless promise hooks are on. */
  readonly derived: number;
}

/** The reactions of a promise, oldest first. It has some only while it is pending. */
export function reactionsOf(heap: Heap, promise: number, rejectField: number): Reaction[] {
  return listFrom(heap, heap.follow(promise, 'reactions_or_result'), 'PromiseReaction')
    .map((node) => {
      const fields = numberedFields(heap, node);
      const next = [...fields].find(([, field]) => heap.isSystem(field, 'PromiseReaction'));
      const at = (offset: number): number => fields.get((next ? next[0] + 1 : rejectField) + offset) ?? NONE;
      return { node, source: promise, onRejected: at(0), onFulfilled: at(1), derived: unwrap(heap, at(2)) };
    })
    .reverse();
}

/**
 * A reaction's fields are `next`, the two handlers and the derived promise. V8 only numbers them, from a start that
 * differs between versions, and skips an empty `next`. This learns the number of the rejection handler in a reaction
 * with no `next`. Null when the reactions do not agree on one.
 */
export function rejectFieldOf(heap: Heap, reactions: readonly number[]): number | null {
  const found = new Set<number>();
  for (const reaction of reactions) {
    const fields = [...numberedFields(heap, reaction)];
    if (fields.some(([, field]) => heap.isSystem(field, 'PromiseReaction'))) continue;
    const [last, lastField] = fields.at(-1) ?? [0, NONE];
    if (isPromise(heap, lastField) || heap.isSystem(lastField, 'PromiseCapability')) found.add(last - 2);
    else if (awaiterOf(heap, lastField) !== NONE) found.add(last - 1);
  }
  return found.size === 1 ? [...found][0]! : null;
}

/** The name of the V8 built-in behind a function, such as `PromiseCapabilityDefaultResolve`, or an empty string. */
export function builtinOf(heap: Heap, closure: number): string {
  return /^\((\w+) builtin/.exec(heap.name(heap.follow(closure, 'code')))?.[1] ?? '';
}

/** The async function or async generator that a reaction's handler resumes. */
export function awaiterOf(heap: Heap, handler: number): number {
  const extension = heap.follow(heap.follow(handler, 'context'), 'extension');
  return heap.follow(extension, 'parameters_and_registers') === NONE ? NONE : extension;
}

/** Whether the function is the `resolve` or the `reject` of a promise. */
export function isResolver(heap: Heap, closure: number): boolean {
  return heap.type(closure) === 'closure' && resolverCodeOf(heap).has(heap.follow(closure, 'shared'));
}

/** The code that every `resolve`, and every `reject`, shares. V8 lists both among its roots. */
export const resolverCodeOf = memo((heap: Heap): ReadonlySet<number> => {
  const roots = ['resolve', 'reject'].flatMap((which) =>
    heap.edgesNamed(`promise_capability_default_${which}_shared_fun`, 'internal'),
  );
  return new Set(roots.map((edge) => heap.target(edge)));
});

/** An async function's own promise, or those of an async generator's requests, the one being served first. */
export function promisesOf(heap: Heap, generator: number): number[] {
  const queue = heap.fields(generator).find((field) => heap.isSystem(field, 'AsyncGeneratorRequest'));
  const owners = queue === undefined ? [generator] : listFrom(heap, queue, 'AsyncGeneratorRequest');
  // A request's value comes before its promise, and may be a promise too.
  return owners.flatMap((owner) => heap.fields(owner).findLast((field) => isPromise(heap, field)) ?? []);
}

/** The promise that a resolver, or a combinator's handler for one member, settles. */
export function settledBy(heap: Heap, handler: number): number {
  const [first = NONE] = stateOf(heap, handler).filter((field) => {
    return heap.isSystem(field, 'PromiseCapability') || (heap.type(field) === 'object' && !heap.isContext(field));
  });
  return unwrap(heap, first);
}

/** What a built-in closure remembers. When optimised code has made it, a snapshot calls the first slot `extension`. */
export function stateOf(heap: Heap, closure: number): number[] {
  const context = heap.follow(closure, 'context');
  return [heap.follow(context, 'extension'), ...heap.fields(context)];
}

/** The function behind any number of `bind`s. */
export function unbound(heap: Heap, callable: number): number {
  const seen = new Set<number>();
  for (let inner = callable; inner !== NONE && !seen.has(inner); inner = heap.follow(inner, 'bound_function')) {
    seen.add(inner);
  }
  return [...seen].at(-1) ?? NONE;
}

/** Where a function's parameters start, which is all that a snapshot says of its place. Null for a built-in. */
export function siteOfFunction(heap: Heap, closure: number): Site | null {
  const [line, column] = [heap.columns.lines[closure], heap.columns.columns[closure]];
  if (!line || !column) return null;
  const script = scriptNameOf(heap, heap.follow(closure, 'shared')) || '<anonymous>';
  return { script, line, column, functionName: heap.name(closure) || null, functionLine: line, functionColumn: column };
}

/** Misses the promises of a subclass, so it is for the fields where V8 puts a promise of its own. */
function isPromise(heap: Heap, node: number): boolean {
  return heap.type(node) === 'object' && heap.name(node) === 'Promise';
}

function numberedFields(heap: Heap, node: number): Map<number, number> {
  const edges = heap.edges(node).filter((edge) => heap.edgeType(edge) === 'hidden');
  return new Map(edges.map((edge) => [Number(heap.edgeName(edge)), heap.target(edge)]));
}

function unwrap(heap: Heap, promiseOrCapability: number): number {
  if (!heap.isSystem(promiseOrCapability, 'PromiseCapability')) return promiseOrCapability;
  return heap.fields(promiseOrCapability).find((field) => heap.type(field) === 'object') ?? NONE;
}

function listFrom(heap: Heap, first: number, kind: string): number[] {
  // A set, because a damaged file may hold a ring.
  const nodes = new Set<number>();
  for (let node = first; heap.isSystem(node, kind) && !nodes.has(node);) {
    nodes.add(node);
    node = heap.fields(node).find((field) => heap.isSystem(field, kind)) ?? NONE;
  }
  return [...nodes];
}
