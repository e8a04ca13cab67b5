import { toSite } from '../../engine/call-sites.js';
import { functionKeyOf, keysOfFunction } from '../../engine/function-code.js';
import { dataProperty } from '../../engine/preview.js';
import { siteOf } from '../../glue/frame-site.js';
import { runningScopes, type RunningScope } from '../../host/running-scopes.js';
import type { FrameData } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import { isRuntimeSite, type Site } from '../../model/site.js';
import type { StepFrame } from '../../model/wait-graph.js';
import { fileOfScript } from '../../source/files.js';
import { contextsOf } from '../contexts/index.js';
import { changed } from '../extraction.js';
import { leafOf, type Part } from './part.js';
import type { Reading } from './reading.js';
import { runningContexts, type RunningCall } from './running-contexts.js';
import type { SliceBounds } from './slice.js';

/** One call of the running task, with the promise of an async caller. */
type Call = Pick<StepFrame, 'kind' | 'site'> & { readonly object?: object | undefined };

/** A compiler's helper puts a few calls between a block and its disposer. */
const NEAREST_CALLEES = 8;

/** The frames of the running stack that lie between the bounds. */
export function slicePart({ outer, inner, limit = Infinity }: SliceBounds, reading: Reading): Part {
  const calls = runningCalls(reading);
  const start = inner ? (indexesOf(inner, calls)[0] ?? -1) : 0;
  if (inner && start < 0) return missing(inner, 'is not on the stack');
  const end = outer ? indexesOf(outer, calls).find((index) => index >= start) : calls.length - 1;
  if (end === undefined) return missing(outer, inner ? 'is not among the callers of the inner function' : undefined);

  const from = outer && !inner ? Math.max(start, end + 1 - limit) : start;
  const { name, labels } = reading.sources.task ?? {};
  return { frames: framesOf(calls, from, Math.min(end + 1, from + limit), reading, false), leaf: null, name, labels };
}

/** The frames from a running generator inward. Undefined when its function runs twice, for the calls look alike. */
export function runningPart(generatorFunction: object, reading: Reading): FrameData[] | undefined {
  const calls = runningCalls(reading);
  const [index, other] = indexesOf(generatorFunction, calls).filter((each) => calls[each]?.kind === 'call');
  return index === undefined || other !== undefined ? undefined : framesOf(calls, 0, index + 1, reading, true);
}

/** A task's frames with all that its running call has called. Undefined when none of them is running. */
export function withCallees(frames: readonly FrameData[], reading: Reading): Pick<Part, 'frames' | 'leaf'> | undefined {
  const depth = frames.findIndex(({ kind }) => kind === 'call');
  const own = frames[depth] && siteOf(frames[depth]);
  if (!own) return undefined;
  const calls = runningCalls(reading);
  // The heap knows a running call only by its function, which it places at the parameters.
  const isOwn = (site: Site): boolean =>
    frames[depth]!.approximate
      ? fileOfScript(site.script ?? '') === fileOfScript(own.script ?? '') && site.functionLine === own.functionLine
      : site === own;
  const index = calls.findLastIndex(({ kind, site }) => kind === 'call' && isOwn(site));
  if (index < 0) return undefined;
  const leaf = leafOf('running', `${frames[depth]!.functionName ?? 'the call'} is running`);
  return { frames: [...frames.slice(0, depth), ...framesOf(calls, 0, index + 1, reading, true)], leaf };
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

/** Those from `start` up to `end`, outermost first. A slice is often taken for a log, so it pauses only when told to. */
function framesOf(
  calls: readonly Call[],
  start: number,
  end: number,
  reading: Reading,
  mayPause: boolean,
): FrameData[] {
  const { deep, contexts } = reading.options;
  const sites = calls.slice(0, end).flatMap(({ kind, site }) => (kind === 'call' ? site : []));
  let scopes: readonly (RunningScope | undefined)[] | undefined = (deep ?? mayPause) ? undefined : [];
  const running = sites.map((site, index): RunningCall => {
    // Threads or the inspector may be denied.
    return { site, scope: () => (scopes ??= orElse(() => runningScopes(sites), []))[index] };
  });
  const frames = calls.slice(start, end).map(({ kind, site, object }, offset) => {
    const frame = reading.frame(kind, site);
    if (frame.hidden || contexts === false) return frame;
    const [index, call] = [start + offset, running[start + offset]];
    if (!call) return changed(frame, { contexts: contextsOf(frame, deep ? object : undefined, reading) });
    const callees = running.slice(Math.max(0, index - NEAREST_CALLEES), index).reverse();
    return changed(frame, { contexts: runningContexts(frame, call, callees, reading) });
  });
  return frames.reverse();
}

function missing(fn: object | undefined, reason = 'is not on the stack'): Part {
  const name = dataProperty(fn, 'name');
  return { frames: [], leaf: null, error: `${typeof name === 'string' && name ? name : 'The function'} ${reason}` };
}
