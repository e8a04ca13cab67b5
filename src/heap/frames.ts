import type { FrameKind } from '../model/dump.js';
import { UNKNOWN_SITE, type Site } from '../model/site.js';
import type { StepFrame } from '../model/wait-graph.js';
import { NONE, type Heap } from './heap.js';
import type { Answers } from './live/survey.js';
import { builtinOf, siteOfFunction, stateOf, unbound, type Reaction } from './shapes.js';

/** The frame of an async function or a generator. Without an answer for it, only its start is known. */
export function frameOfCall(heap: Heap, generator: number, kind: FrameKind, answers: Answers | undefined): StepFrame {
  const id = heap.id(generator);
  const exact = answers?.places[id]?.site;
  const locals = answers?.locals[id];
  const site = exact ?? siteOfFunction(heap, heap.follow(generator, 'function')) ?? UNKNOWN_SITE;
  return { kind, site: unique(heap, site), ...(!exact && { approximate: true }), ...(locals && { locals }) };
}

/** The frame of a `then`, `catch` or `finally` callback, at its start. Null when no code of anyone's would run. */
export function frameOfCallback(heap: Heap, { onFulfilled, onRejected }: Reaction): StepFrame | null {
  const catchOnly = onFulfilled === NONE;
  let callback = catchOnly ? onRejected : onFulfilled;
  if (builtinOf(heap, callback) === 'PromiseThenFinally') {
    callback = stateOf(heap, callback).find((field) => heap.type(field) === 'closure') ?? NONE;
  }
  const site = siteOfFunction(heap, unbound(heap, callback));
  return site && { kind: 'then', site: unique(heap, site), approximate: true, ...(catchOnly && { catchOnly }) };
}

const sitesByHeap = new WeakMap<Heap, Map<string, Site>>();

/** One object for each position, since a site is the key of the caches that follow. */
function unique(heap: Heap, site: Site): Site {
  const sites = sitesByHeap.get(heap) ?? new Map<string, Site>();
  const key = `${site.line}:${site.column}:${site.functionColumn}:${site.functionName}:${site.script}`;
  if (!sites.has(key)) sitesByHeap.set(heap, sites.set(key, site));
  return sites.get(key)!;
}
