import type { FrameKind } from '../model/dump.js';
import { UNKNOWN_SITE } from '../model/site.js';
import type { StepFrame } from '../model/wait-graph.js';
import { NONE, type Heap } from './heap.js';
import type { Answers } from './live/survey.js';
import { builtinOf, siteOfFunction, unbound, type Reaction } from './shapes.js';

/** The frame of an async function or a generator. Without an answer for it, only its start is known. */
export function frameOfCall(heap: Heap, generator: number, kind: FrameKind, answers: Answers | undefined): StepFrame {
  const id = heap.id(generator);
  const exact = answers?.places[id]?.site;
  const locals = answers?.locals[id];
  const site = exact ?? siteOfFunction(heap, heap.follow(generator, 'function')) ?? UNKNOWN_SITE;
  return { kind, site, ...(!exact && { approximate: true }), ...(locals && { locals }) };
}

/** The frame of a `then`, `catch` or `finally` callback, at its start. Null when no code of anyone's would run. */
export function frameOfCallback(heap: Heap, { onFulfilled, onRejected }: Reaction): StepFrame | null {
  const catchOnly = onFulfilled === NONE;
  let callback = catchOnly ? onRejected : onFulfilled;
  if (builtinOf(heap, callback) === 'PromiseThenFinally') {
    callback = heap.fields(heap.follow(callback, 'context')).find((field) => heap.type(field) === 'closure') ?? NONE;
  }
  const site = siteOfFunction(heap, unbound(heap, callback));
  return site && { kind: 'then', site, approximate: true, ...(catchOnly && { catchOnly }) };
}
