import { memo } from '../../model/memo.js';
import { authorAt, authorOf, type Author } from '../../source/authors.js';
import { NONE, type Heap } from '../heap.js';
import { scriptNameOf } from '../script-names.js';
import { siteOfFunction, unbound } from '../shapes.js';

const MAX_RETAINERS = 200;
const MIN_METHODS = 5;

/** Whose code defines a function, a scope, or an object's class. An object with no class goes by its methods. */
export function authorOfNode(heap: Heap, node: number): Author | undefined {
  if (heap.type(node) === 'closure') return authorOfFunction(heap, unbound(heap, node));
  if (heap.isContext(node)) {
    // The outermost scope of a bundle is shared by all that is in it.
    const isInner = heap.isContext(heap.follow(node, 'previous'));
    return (isInner ? authorOfFunction : authorOfScript)(heap, functionIn(heap, node));
  }
  return authorOfFunction(heap, classOf(heap, node)) ?? authorOfMethods(heap, node);
}

/** The function whose `prototype` an object has. A mixin may have copied another class's `constructor` onto that. */
export function classOf(heap: Heap, object: number): number {
  const prototype = heap.follow(object, '__proto__', 'property');
  const known = classesOf(heap);
  if (!known.has(prototype)) {
    const stated = heap.follow(prototype, 'constructor', 'property');
    const isTrue = heap.follow(stated, 'prototype', 'property') === prototype;
    const edge = isTrue
      ? undefined
      : heap.retainers(prototype).find((by) => heap.edgeType(by) === 'property' && heap.edgeName(by) === 'prototype');
    known.set(prototype, edge === undefined ? stated : heap.source(edge));
  }
  return known.get(prototype)!;
}

const classesOf = memo((_heap: Heap) => new Map<number, number>());

/** A few functions may be any callbacks. Many from one package are its methods. */
function authorOfMethods(heap: Heap, object: number): Author | undefined {
  // A framework may replace many globals, and does not own the rest for that.
  if (heap.follow(object, 'globalThis', 'property') !== NONE) return undefined;
  const fields = heap
    .edges(object)
    .slice(0, MAX_RETAINERS)
    .filter((edge) => heap.edgeType(edge) === 'property');
  const authors = fields
    .map((edge) => heap.target(edge))
    .flatMap((field) => (heap.type(field) === 'closure' && authorOfFunction(heap, field)) || []);
  const [first] = authors;
  const isOne =
    first?.package &&
    first.package !== 'node' &&
    authors.filter((each) => each.package === first.package).length >= MIN_METHODS;
  return isOne ? first : undefined;
}

/** Whose code a function is. In the user's bundle that may be a package's. */
export function authorOfFunction(heap: Heap, closure: number): Author | undefined {
  const author = authorOfScript(heap, closure);
  if (author?.package !== null) return author;
  const [known, code] = [authorsOf(heap), heap.follow(closure, 'shared')];
  if (!known.has(code)) known.set(code, authorAt(siteOfFunction(heap, closure)) ?? author);
  return known.get(code);
}

/** Whose file a function is in. It reads no source map, so it can be asked of every function in the heap. */
export function authorOfScript(heap: Heap, closure: number): Author | undefined {
  const code = heap.follow(closure, 'shared');
  const script = Math.max(heap.follow(code, 'script'), heap.follow(code, 'script_or_debug_info'));
  if (script === NONE) return undefined;
  const known = authorsOf(heap);
  if (!known.has(script)) known.set(script, authorOf(scriptNameOf(heap, code)));
  return known.get(script);
}

const authorsOf = memo((_heap: Heap) => new Map<number, Author | undefined>());

/** A function that was made in the scope or below it, or whose call it belongs to. */
function functionIn(heap: Heap, scope: number): number {
  const scopes = [scope];
  for (const each of scopes) {
    for (const edge of heap.retainers(each).subarray(0, MAX_RETAINERS)) {
      if (heap.edgeType(edge) !== 'internal') continue;
      const [source, name] = [heap.source(edge), heap.edgeName(edge)];
      if (name === 'context') return heap.type(source) === 'closure' ? source : heap.follow(source, 'function');
      if (name === 'previous' && scopes.length < MAX_RETAINERS) scopes.push(source);
    }
  }
  return NONE;
}
