import { pushTo } from '../model/lists.js';
import { compiledAwaitOf } from './compiled.js';
import { NONE, type Heap } from './heap.js';
import {
  awaiterOf,
  isResolver,
  builtinOf,
  promisesOf,
  reactionsOf,
  rejectFieldOf,
  resolverCodeOf,
  settledBy,
  type Reaction,
} from './shapes.js';

/** How the promises, generators and resolvers of a heap refer to each other. Every key and value is a node. */
export interface Links {
  /** For each promise that something waits for. */
  readonly reactions: ReadonlyMap<number, readonly Reaction[]>;
  /** For each promise whose async function or async generator is suspended at an `await`. */
  readonly awaits: ReadonlyMap<number, Await>;
  /** For each promise that `then` returned, or that follows another. */
  readonly derivations: ReadonlyMap<number, Reaction>;
  /** For each promise of `all`, `allSettled` or `any`: its reactions on the members that are pending. */
  readonly memberships: ReadonlyMap<number, readonly Reaction[]>;
  /** For each promise: its `resolve` and `reject` functions that still exist. */
  readonly resolvers: ReadonlyMap<number, readonly number[]>;
  /** For each promise: the reactions that have one of its resolvers for a handler. */
  readonly feeds: ReadonlyMap<number, readonly Reaction[]>;
  /** For each promise of an async function or an async generator: that function or generator. */
  readonly owners: ReadonlyMap<number, number>;
  /** The generators that are not at an `await`. A snapshot does not say which of them have finished. */
  readonly generators: readonly number[];
}

export interface Await {
  readonly generator: number;
  readonly reaction: Reaction;
  /** Whether a compiler turned the async function into a generator and a callback. */
  readonly isCompiled: boolean;
}

/** The snapshot is sound, but V8 lays out its objects in a way that this release does not know. */
export class UnknownShapeError extends Error {
  readonly what: string;

  constructor(what: string) {
    super(`The heap can't be read, because this version of V8 has an unknown shape for ${what}.`);
    this.what = what;
  }
}

const MEMBER_HANDLER = /^Promise(All|AllSettled|Any)(Resolve|Reject)ElementClosure$/;

/** Finds every wait in the heap, or throws an {@link UnknownShapeError}. */
export function linksOf(heap: Heap): Links {
  const reactions = allReactions(heap);
  const resolvers = allResolvers(heap);
  const awaits = new Map<number, Await>();
  const derivations = new Map<number, Reaction>();
  const memberships = new Map<number, Reaction[]>();
  const feeds = new Map<number, Reaction[]>();
  for (const reaction of [...reactions.values()].flat()) {
    const handlers = [reaction.onFulfilled, reaction.onRejected];
    const member = handlers.find((handler) => MEMBER_HANDLER.test(builtinOf(heap, handler)));
    const generator = awaiterOf(heap, reaction.onFulfilled);
    if (generator !== NONE || isAwaitHandler(heap, reaction.onFulfilled)) {
      const [promise] = promisesOf(heap, generator);
      if (promise === undefined) throw new UnknownShapeError('a suspended async function');
      awaits.set(promise, { generator, reaction, isCompiled: false });
      continue;
    }
    const compiled = compiledAwaitOf(heap, reaction.onFulfilled);
    if (compiled) {
      awaits.set(compiled.promise, { generator: compiled.generator, reaction, isCompiled: true });
      continue;
    }
    if (reaction.derived !== NONE) derivations.set(reaction.derived, reaction);
    if (member !== undefined) pushTo(memberships, settledBy(heap, member), reaction);
    else {
      const fed = handlers.filter((handler) => isResolver(heap, handler)).map((handler) => settledBy(heap, handler));
      for (const promise of new Set(fed)) if (promise !== NONE) pushTo(feeds, promise, reaction);
    }
  }
  if (memberships.has(NONE)) throw new UnknownShapeError('Promise.all');
  return { reactions, awaits, derivations, memberships, resolvers, feeds, ...allGenerators(heap, awaits) };
}

function isAwaitHandler(heap: Heap, closure: number): boolean {
  return /^Async(Function|Generator)\w+Closure$/.test(builtinOf(heap, closure));
}

function allReactions(heap: Heap): Map<number, Reaction[]> {
  // A promise's result is never one of V8's own structures.
  const heads = heap
    .edgesNamed('reactions_or_result', 'internal')
    .filter((edge) => heap.type(heap.target(edge)) === 'hidden' && heap.name(heap.target(edge)).includes(' / '));
  const all = heap.nodesNamed('system / PromiseReaction').filter((node) => heap.isSystem(node, 'PromiseReaction'));
  if (all.length === 0 && heads.length === 0) return new Map();
  const rejectField = rejectFieldOf(heap, all);
  if (rejectField === null || heads.length === 0) throw new UnknownShapeError("a promise's reactions");
  const promises = heads.map((edge) => heap.source(edge));
  return new Map(promises.map((promise) => [promise, reactionsOf(heap, promise, rejectField)]));
}

function allResolvers(heap: Heap): Map<number, number[]> {
  const resolvers = new Map<number, number[]>();
  const codes = [...resolverCodeOf(heap)];
  // Were resolvers not recognised, every promise would seem to have lost them.
  if (codes.length !== 2) throw new UnknownShapeError("a promise's resolvers");
  for (const edge of codes.flatMap((code) => [...heap.retainers(code)])) {
    const closure = heap.source(edge);
    if (heap.type(closure) === 'closure' && heap.edgeName(edge) === 'shared') {
      pushTo(resolvers, settledBy(heap, closure), closure);
    }
  }
  // A resolver that has been called may let go of its promise.
  resolvers.delete(NONE);
  return resolvers;
}

function allGenerators(heap: Heap, awaits: Links['awaits']): Pick<Links, 'owners' | 'generators'> {
  const owners = new Map<number, number>();
  const generators: number[] = [];
  const awaiting = new Set([...awaits.values()].map(({ generator }) => generator));
  for (const edge of heap.edgesNamed('parameters_and_registers', 'internal')) {
    const generator = heap.source(edge);
    const promises = promisesOf(heap, generator);
    for (const promise of promises) owners.set(promise, generator);
    // The body of an ES module is a generator too.
    const isModule = heap.retainers(generator).some((by) => heap.isSystem(heap.source(by), 'SourceTextModule'));
    if (promises.length === 0 && !isModule && !awaiting.has(generator)) generators.push(generator);
  }
  return { owners, generators };
}
