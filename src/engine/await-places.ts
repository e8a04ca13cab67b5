import { withAddresses, type ReadWords } from './own-memory.js';

/** A reaction, as the promise hooks saw it: the promise that it is on, and the one that was made for it. */
export interface SeenReaction {
  readonly source: object;
  readonly derived: object;
}

/** Each is an index of a word. These have stayed where they are, and {@link layoutOf} checks them. */
const [PROMISE_REACTIONS, CONTEXT_EXTENSION, CALL_FUNCTION, CALL_CONTINUATION] = [3, 4, 3, 8];
/** After its `next`, a reaction has the handler for a rejection, and then these. */
const [FULFILLED, DERIVED] = [2, 3];
const [REACTION_WORDS, FUNCTION_WORDS] = [6, 7];
const MAX_REACTIONS = 100_000;

/** What moves between versions of V8. */
interface Layout {
  readonly next: number;
  /** A function's code comes just before its context. */
  readonly context: number;
  /** The code of the built-ins that resume an async function and an async generator. */
  readonly resumers: readonly (number | undefined)[];
}

/**
 * For each reaction that is an `await`: a key that it shares with all others at the same `await` in the source. No API
 * tells an `await` from a `then` after the fact, so this reads the reactions in this process's own memory.
 * Undefined for any other reaction, and for all where memory can't be read or has a layout that is not known.
 */
export function placesOfAwaits(reactions: readonly SeenReaction[]): (string | undefined)[] {
  const samples = makeSamples();
  const objects = [...samples, ...reactions.flatMap(({ source, derived }) => [source, derived])];
  const places = withAddresses(objects, (addresses, wordsAt) => {
    const layout = layoutOf(addresses, wordsAt);
    if (!layout) return [];
    const found = new Map<number | undefined, string | undefined>();
    for (const source of new Set(reactions.map((_, index) => addresses[samples.length + 2 * index]))) {
      for (const words of reactionsOn(source, layout.next, wordsAt)) {
        found.set(words[layout.next + DERIVED], placeOf(words, layout, wordsAt));
      }
    }
    return reactions.map((_, index) => found.get(addresses[samples.length + 2 * index + 1]));
  });
  return places ?? [];
}

/** A function; a promise that it awaits three times, at two places; and one that an async generator awaits. */
function makeSamples(): object[] {
  // The program may have put another class in the place of `Promise`.
  const Native = (async () => {})().constructor as PromiseConstructor;
  const [shared, other] = [new Native(() => {}), new Native(() => {})];
  const sample = async (isFirst: boolean): Promise<void> => {
    if (isFirst) await shared;
    else await shared;
  };
  for (const isFirst of [true, false, false]) void sample(isFirst);
  void (async function* () {
    yield await other;
  })().next();
  return [sample, shared, other];
}

function layoutOf([sample, shared, other]: readonly number[], wordsAt: ReadWords): Layout | undefined {
  const head = wordsAt(wordsAt(shared, PROMISE_REACTIONS + 1)[PROMISE_REACTIONS], REACTION_WORDS);
  const next = head.findIndex((word, index) => index > 0 && wordsAt(word, 1)[0] === head[0]);
  if (next < 0) return undefined;
  const reactions = [shared, other].flatMap((promise) => reactionsOn(promise, next, wordsAt));
  const handlers = reactions.map((words) => wordsAt(words[next + FULFILLED], FUNCTION_WORDS));
  const context = handlers[0]?.findIndex((word) => callIn(word, wordsAt)[CALL_FUNCTION] === sample) ?? -1;
  if (context < 1 || handlers.length !== 4) return undefined;
  const layout = { next, context, resumers: [handlers[0]![context - 1], handlers[3]![context - 1]] };
  const [a, b, c, d] = reactions.map((words) => placeOf(words, layout, wordsAt));
  const isRejecter = layout.resumers.includes(wordsAt(head[next + 1], FUNCTION_WORDS)[context - 1]);
  return a && c && d && a === b && a !== c && !isRejecter ? layout : undefined;
}

/** The latest first. */
function reactionsOn(promise: number | undefined, next: number, wordsAt: ReadWords): number[][] {
  const reactions: number[][] = [];
  let words = wordsAt(wordsAt(promise, PROMISE_REACTIONS + 1)[PROMISE_REACTIONS], REACTION_WORDS);
  for (; words.length > 0 && reactions.length < MAX_REACTIONS; words = wordsAt(words[next], REACTION_WORDS)) {
    reactions.push(words);
  }
  return reactions;
}

function placeOf(
  reaction: readonly number[],
  { next, context, resumers }: Layout,
  wordsAt: ReadWords,
): string | undefined {
  const handler = wordsAt(reaction[next + FULFILLED], FUNCTION_WORDS);
  if (handler.length === 0 || !resumers.includes(handler[context - 1])) return undefined;
  const call = callIn(handler[context], wordsAt);
  const code = wordsAt(call[CALL_FUNCTION], FUNCTION_WORDS)[context - 1];
  return code === undefined ? undefined : `${code} ${call[CALL_CONTINUATION]}`;
}

function callIn(context: number | undefined, wordsAt: ReadWords): number[] {
  return wordsAt(wordsAt(context, CONTEXT_EXTENSION + 1)[CONTEXT_EXTENSION], CALL_CONTINUATION + 1);
}
