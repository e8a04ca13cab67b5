import { runInNewContext } from 'node:vm';
import type { Site } from '../model/site.js';

/** A captured stack. Until it is read and dropped, it keeps its frames' functions and receivers alive. */
export interface Capture {
  readonly stack: readonly NodeJS.CallSite[] | string | undefined;
}

type Callee = (...args: never[]) => unknown;
type Capturer = (limit: number, below: Callee) => Capture;

// A context of our own has its own Error, so the program's stackTraceLimit and prepareStackTrace are neither
// obeyed nor touched. The holder has to be made in that context too.
const CAPTURER_SOURCE = `(() => {
  'use strict';
  const OwnError = Error;
  const { captureStackTrace } = OwnError;
  OwnError.prepareStackTrace = (holder, sites) => sites;
  class Holder {}
  return (limit, below) => {
    OwnError.stackTraceLimit = limit;
    const holder = new Holder();
    captureStackTrace(holder, below);
    return holder;
  };
})()`;

/** More than any stack has. With `Infinity`, Node 26 aborts while an inspector has `Runtime` enabled, as DevTools does. */
export const MAX_FRAMES = 10_000_000;

let capturer: Capturer | undefined;

/** Captures up to `limit` frames below the innermost call of `below`. Reading them costs as much again. */
export function capture(limit: number, below: Callee): Capture {
  return bareCapture()(Math.min(limit, MAX_FRAMES), below);
}

/** `capture` with one call less on the stack. V8 pays for each frame that it skips, as for one that it keeps. */
export function bareCapture(): Capturer {
  return (capturer ??= runInNewContext(CAPTURER_SOURCE, undefined, { filename: 'node:taskscope/capture' }) as Capturer);
}

/** V8's own frames, innermost first, with the async callers that V8 could find. */
export function callSitesOf(captured: Capture): readonly NodeJS.CallSite[] {
  // V8 gives a string, or nothing, while it formats another stack or when the stack is nearly full.
  const { stack } = captured;
  return typeof stack === 'object' ? stack : [];
}

/** The synchronous frames, innermost first. */
export function sitesOf(captured: Capture): Site[] {
  const sites: Site[] = [];
  for (const callSite of callSitesOf(captured)) {
    if (callSite.isAsync()) break;
    sites.push(toSite(callSite));
  }
  return sites;
}

const MAX_KNOWN_SITES = 200_000;
const knownSites = new Map<string | null, Map<number | string | null, Site>>();
let knownCount = 0;

/** Returns the same object for the same position. */
export function toSite(callSite: NodeJS.CallSite): Site {
  const script = callSite.getScriptNameOrSourceURL() || (callSite.getLineNumber() === null ? null : '<anonymous>');
  // A name can serve several scripts, as after a reload, and a call can share its position with a function's start.
  const key =
    script === null
      ? callSite.getFunctionName()
      : `${callSite.getLineNumber()}:${callSite.getColumnNumber()}:${callSite.getEnclosingColumnNumber()}:${callSite.getPosition()}`;
  const known = knownSites.get(script)?.get(key);
  if (known) return known;

  const site: Site = {
    script,
    line: callSite.getLineNumber(),
    column: callSite.getColumnNumber(),
    functionName: callSite.getFunctionName(),
    functionLine: callSite.getEnclosingLineNumber(),
    functionColumn: callSite.getEnclosingColumnNumber(),
  };
  if (++knownCount > MAX_KNOWN_SITES) {
    knownSites.clear();
    knownCount = 1;
  }
  knownSites.set(script, (knownSites.get(script) ?? new Map<number | string | null, Site>()).set(key, site));
  return site;
}
