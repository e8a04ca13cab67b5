import { runInNewContext } from 'node:vm';
import type { Site } from '../model/site.js';

/** A captured stack. Until it is read and dropped, it keeps its frames' functions and receivers alive. */
export interface Capture {
  readonly stack: readonly NodeJS.CallSite[] | string | undefined;
}

export type Callee = (...args: never[]) => unknown;

/** The two halves of `capture`. V8 pays for each frame that it skips as for one that it keeps, and `fill` adds none. */
export interface Capturer {
  /** An empty capture, which must be filled before the next is made. */
  readonly blank: (limit: number) => Capture;
  readonly fill: (blank: Capture, below: Callee) => void;
}

// A context of our own has its own Error, so the program's stackTraceLimit and prepareStackTrace are neither
// obeyed nor touched. The holder has to be made in that context too.
const CAPTURER_SOURCE = `(() => {
  'use strict';
  const OwnError = Error;
  OwnError.prepareStackTrace = (holder, sites) => sites;
  class Holder {}
  const blank = (limit) => {
    OwnError.stackTraceLimit = limit;
    return new Holder();
  };
  return { blank, fill: OwnError.captureStackTrace };
})()`;

/** More than any stack has. With `Infinity`, Node 26 aborts while an inspector has `Runtime` enabled, as DevTools does. */
export const MAX_FRAMES = 10_000_000;

let ownCapturer: Capturer | undefined;

/** Captures up to `limit` frames below the innermost call of `below`. Reading them costs as much again. */
export function capture(limit: number, below: Callee): Capture {
  const { blank, fill } = capturer();
  const captured = blank(Math.min(limit, MAX_FRAMES));
  fill(captured, below);
  return captured;
}

export function capturer(): Capturer {
  ownCapturer ??= runInNewContext(CAPTURER_SOURCE, undefined, { filename: 'node:taskscope/capture' }) as Capturer;
  return ownCapturer;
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
