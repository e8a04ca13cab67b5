import { toSite } from '../../engine/call-sites.js';
import { functionKeyOf, keysOfFunction } from '../../engine/function-code.js';
import { dataProperty } from '../../engine/preview.js';
import type { FrameData } from '../../model/dump.js';
import { isRuntimeSite } from '../../model/site.js';
import type { StepFrame } from '../../model/wait-graph.js';
import { contextsOf } from '../contexts/index.js';
import { changed } from '../extraction.js';
import type { Part } from './part.js';
import type { Reading } from './reading.js';
import type { SliceBounds } from './slice.js';

/** One call of the running task, with the promise of an async caller. */
type Call = Pick<StepFrame, 'kind' | 'site'> & { readonly object?: object | undefined };

/** The frames of the running stack that lie between the bounds. */
export function slicePart({ outer, inner, limit = Infinity }: SliceBounds, reading: Reading): Part {
  const calls = runningCalls(reading);
  const start = inner ? (indexesOf(inner, calls)[0] ?? -1) : 0;
  if (inner && start < 0) return missing(inner, 'is not on the stack');
  const end = outer ? indexesOf(outer, calls).find((index) => index >= start) : calls.length - 1;
  if (end === undefined) return missing(outer, inner ? 'is not among the callers of the inner function' : undefined);

  const between = calls.slice(start, end + 1);
  const kept = outer && !inner ? between.slice(Math.max(0, between.length - limit)) : between.slice(0, limit);
  const { name, labels } = reading.sources.task ?? {};
  return { frames: framesOf(kept, reading), leaf: null, name, labels };
}

/** The frames from a running generator inward. Undefined when its function runs twice, for the calls look alike. */
export function runningPart(generatorFunction: object, reading: Reading): FrameData[] | undefined {
  const calls = runningCalls(reading);
  const [index, other] = indexesOf(generatorFunction, calls).filter((each) => calls[each]?.kind === 'call');
  return index === undefined || other !== undefined ? undefined : framesOf(calls.slice(0, index + 1), reading);
}

/** Innermost first. */
function runningCalls({ sources }: Reading): Call[] {
  const synchronous = sources.callSites.filter((callSite) => !callSite.isAsync()).map(toSite);
  const tracked = sources
    .callers()
    .flatMap((node): Call[] => (node.type === 'step' && node.frame ? [{ ...node.frame, object: node.object }] : []));
  // V8 knows the callers too, as far as each awaits the next directly.
  const awaiting = sources.callSites.filter((callSite) => callSite.isAsync()).map(toSite);
  const found = awaiting.filter(({ script }) => script !== null).map((site): Call => ({ kind: 'await', site }));
  const callers = tracked.filter(({ kind }) => kind === 'await').length >= found.length ? tracked : found;

  // Below a call that has resumed is Node's loop over the jobs, which is no part of the task.
  const depth = callers.length > 0 ? synchronous.findLastIndex((site) => !isRuntimeSite(site)) + 1 : Infinity;
  return [...synchronous.slice(0, depth).map((site): Call => ({ kind: 'call', site })), ...callers];
}

function indexesOf(fn: object, calls: readonly Call[]): number[] {
  const keys = keysOfFunction(fn);
  // The site of a `then` is in the function that set the callback up, which may have returned.
  return calls.flatMap(({ kind, site }, index) => (kind !== 'then' && keys.includes(functionKeyOf(site)) ? index : []));
}

function framesOf(calls: readonly Call[], reading: Reading): FrameData[] {
  return calls.toReversed().map(({ kind, site, object }) => {
    const frame = reading.frame(kind, site);
    // A slice is often taken for a log, so it pauses for the heap only when told to.
    return changed(frame, {
      contexts: frame.hidden ? [] : contextsOf(frame, reading.options.deep ? object : undefined, reading),
    });
  });
}

function missing(fn: object | undefined, reason = 'is not on the stack'): Part {
  const name = dataProperty(fn, 'name');
  return { frames: [], leaf: null, error: `${typeof name === 'string' && name ? name : 'The function'} ${reason}` };
}
