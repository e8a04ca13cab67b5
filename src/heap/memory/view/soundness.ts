import { NOTHING } from '../objects/objects.js';
import type { Reader } from '../objects/reader.js';

const [EXTENSION, FIRST_SLOT] = [4, 5];

/**
 * Whether a structure of V8's has all its parts. A reaction that was copied while it was being made or used up, or that
 * is dead, may lack some, and the search for tasks takes a missing part for a layout that it does not know.
 */
export function isSound(reader: Reader, record: number): boolean {
  const { objects, functions } = reader;
  if (!objects.is(record, 'PromiseReaction')) return true;
  const { next } = objects.layout.reaction;
  const [onRejected, onFulfilled, derived] = [1, 2, 3].map((offset) => objects.field(record, next + offset));
  const isOutcome = objects.is(derived!, 'JSPromise') || objects.oddballOf(derived!) === 'undefined';
  const handlers = [onRejected!, onFulfilled!].filter((handler) => objects.kindOf(handler) !== 'oddball');
  const isHandler = (handler: number): boolean => {
    const shared = functions.sharedOf(handler);
    if (!shared) return ['function', 'object'].includes(objects.kindOf(handler)!);
    return shared.builtin === undefined || hasState(reader, functions.contextOf(handler));
  };
  return (isOutcome || hasPromise(reader, derived!)) && handlers.every(isHandler);
}

/** The context of a built-in's closure has the call that it resumes, or the promise that it settles. */
function hasState(reader: Reader, context: number): boolean {
  const { objects } = reader;
  const type = objects.shapeOf(context)?.type;
  if (objects.kindOf(context) !== 'context') return false;
  if (type === objects.layout.constant('FirstContextType'))
    return hasPromise(reader, objects.field(context, EXTENSION));
  const isMissing = (_: unknown, index: number): boolean =>
    objects.smi(context, FIRST_SLOT + index) === undefined && objects.field(context, FIRST_SLOT + index) === NOTHING;
  const slots = Array.from({ length: Math.max(0, objects.wordsOf(context) - FIRST_SLOT) });
  const capability = objects.field(context, FIRST_SLOT + 1);
  const isWhole = !objects.is(capability, 'PromiseCapability') || hasPromise(reader, capability);
  return type === objects.layout.learnt.types.nativeContext || (isWhole && !slots.some(isMissing));
}

/** For a capability, an async function, or an async generator with its queue of requests. */
function hasPromise({ objects, functions }: Reader, owner: number): boolean {
  if (objects.is(owner, 'PromiseCapability')) return objects.kindOf(objects.field(owner, 1)) === 'object';
  const words = objects.layout.generator;
  const last = objects.field(owner, words.promise);
  const promise = objects.is(owner, 'JSAsyncGeneratorObject') ? objects.field(last, objects.wordsOf(last) - 1) : last;
  const isCall = objects.is(owner, 'JSAsyncFunctionObject') || objects.is(last, 'AsyncGeneratorRequest');
  const hasParts =
    functions.sharedOf(objects.field(owner, words.function)) &&
    objects.is(objects.field(owner, words.registers), 'FixedArray');
  return isCall && Boolean(hasParts) && objects.is(promise, 'JSPromise');
}
