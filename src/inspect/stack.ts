import { callSitesOf, capture, toSite } from '../engine/call-sites.js';
import { isRuntimeSite, type Site } from '../model/site.js';
import { Frame } from './frame.js';
import { placeOf } from './place.js';

/** The options of `getStack` and `getTrace`. */
export interface StackOptions {
  /** How many lines of source to give before and after each frame's own. */
  readonly context?: number;
  /** With false, Node's own frames are left out. Default: true. */
  readonly internals?: boolean;
}

/** A running call. */
export interface Call {
  readonly site: Site;
  readonly isAsync: boolean;
}

const MICROTASK_RUNNER = 'node:internal/process/task_queues';

/**
 * The running frames, from the function that asks outward, and on through the functions that await it.
 * `Error.stackTraceLimit` does not shorten it.
 */
export function getStack(options: StackOptions = {}): Frame[] {
  const context = contextOf(options);
  return wanted(callsBelow(getStack, Infinity), options).map(
    ({ site, isAsync }) => new Frame(placeOf(site), isAsync, context),
  );
}

/**
 * The frame that called the function that asks: `getStack()[1]`, and much cheaper. Null when nothing called it.
 * @example const log = (text) => console.log(`${getOrigin()?.location}: ${text}`);
 */
export function getOrigin(): Frame | null {
  // Reading a call site is much of the cost, so the usual case reads only the one that is wanted.
  const [own, next] = callSitesOf(capture(2, getOrigin));
  let caller = next && toCall(next);
  if (!own?.getLineNumber() || !caller?.site.script || caller.site.script === MICROTASK_RUNNER)
    [, caller] = callsBelow(getOrigin, Infinity);
  return caller ? new Frame(placeOf(caller.site), caller.isAsync) : null;
}

/** The function that called `entry`, and its caller. */
export function innermostTwo(entry: () => unknown): Call[] {
  const calls = callsBelow(entry, 2);
  return calls.length === 2 ? calls : callsBelow(entry, Infinity);
}

/** Leaves out V8's built-ins, which have no position, and the event loop between a function and those that await it. */
export function withoutMachinery(calls: readonly Call[]): Call[] {
  const runner = calls.findIndex(({ site }) => site.script === MICROTASK_RUNNER);
  return calls.filter(({ site, isAsync }, index) => site.script !== null && (isAsync || runner < 0 || index < runner));
}

/** The calls that the options ask for. */
export function wanted(calls: readonly Call[], { internals }: StackOptions): Call[] {
  return calls.filter(({ site }) => internals !== false || !isRuntimeSite(site));
}

/** The `context` option, checked. */
export function contextOf({ context }: StackOptions): number | undefined {
  if (context === undefined || (Number.isInteger(context) && context >= 0)) return context;
  throw new RangeError(`Expected context to be a whole number from 0, got ${String(context)}`);
}

function callsBelow(entry: () => unknown, limit: number): Call[] {
  return withoutMachinery(callSitesOf(capture(limit, entry)).map(toCall));
}

function toCall(callSite: NodeJS.CallSite): Call {
  return { site: toSite(callSite), isAsync: callSite.isAsync() };
}
