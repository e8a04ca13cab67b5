import type { Combinator } from '../model/wait-graph.js';
import { NONE, type Heap } from './heap.js';
import type { Links } from './links.js';
import { builtinOf, isResolver, settledBy, type Reaction } from './shapes.js';

/** The promises that a promise takes its outcome from, with no code in between. One member and no combinator: it follows. */
export interface Members {
  readonly combinator: Combinator | undefined;
  readonly members: readonly number[];
  readonly total: number | null;
}

const COMBINATORS: Readonly<Record<string, Combinator>> = { All: 'all', AllSettled: 'allSettled' };
/** A reaction has six words, and a list two before its members. */
const [REACTION_WORDS, LIST_HEADER_WORDS] = [6, 2];

/** Undefined when the promise is no combinator's, and anything but other promises can settle it. */
export function membersOf(scan: Links & { readonly heap: Heap }, promise: number): Members | undefined {
  const { heap } = scan;
  const memberships = scan.memberships.get(promise);
  if (memberships) return { ...combinationOf(heap, memberships[0]!), members: memberships.map(({ source }) => source) };

  // `Promise.race` leaves nothing behind but its resolvers, as the handlers of each member.
  const feeds = scan.feeds.get(promise) ?? [];
  const reactions = new Set(feeds.map(({ node }) => node));
  const isOnlyFed = (scan.resolvers.get(promise) ?? []).every((resolver) =>
    heap.retainers(resolver).every((edge) => reactions.has(heap.source(edge)) || isIncidental(heap, edge)),
  );
  const passesOn = ({ onFulfilled }: Reaction): boolean =>
    isResolver(heap, onFulfilled) && settledBy(heap, onFulfilled) === promise;
  if (feeds.length === 0 || !isOnlyFed || !feeds.every(passesOn)) return undefined;
  if (feeds.length > 1 && !feeds.every(({ onRejected }) => isResolver(heap, onRejected))) return undefined;
  return { combinator: feeds.length > 1 ? 'race' : undefined, members: feeds.map(({ source }) => source), total: null };
}

/** Whether the reaction is what a finished `race` or `any` has left on a member. */
export function isLostRace(heap: Heap, reaction: Reaction, isSettled: (promise: number) => boolean): boolean {
  const { onFulfilled, onRejected } = reaction;
  const isRacing = isResolver(heap, onRejected) || builtinOf(heap, onRejected).startsWith('PromiseAny');
  if (!isRacing || !isResolver(heap, onFulfilled)) return false;
  // In newer versions of V8, a resolver lets go of its promise when it is called.
  const result = settledBy(heap, onFulfilled);
  return result === NONE || isSettled(result);
}

/** Compiled code remembers the functions that it has seen, and never calls them unasked. */
function isIncidental(heap: Heap, edge: number): boolean {
  return heap.edgeType(edge) === 'weak' || heap.type(heap.source(edge)) === 'code';
}

function combinationOf(heap: Heap, { node, onFulfilled, onRejected }: Reaction): Omit<Members, 'members'> {
  const handler = isResolver(heap, onFulfilled) || !builtinOf(heap, onFulfilled) ? onRejected : onFulfilled;
  const [, name = ''] = /^Promise(AllSettled|All|Any)/.exec(builtinOf(heap, handler)) ?? [];
  // Its list of errors grows as they come, and so says nothing of the total.
  if (name === 'Any') return { combinator: 'any', total: null };
  const results = heap.fields(heap.follow(handler, 'context')).find((field) => heap.type(field) === 'array') ?? NONE;
  const total = heap.size(results) / (heap.size(node) / REACTION_WORDS) - LIST_HEADER_WORDS;
  return { combinator: COMBINATORS[name], total: Number.isInteger(total) && total > 0 ? total : null };
}
