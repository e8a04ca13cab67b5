import type { Debugger } from 'node:inspector';
import { lastAtMost } from '../model/lists.js';
import { findLoadedScripts, type LoadedScript } from './loaded-scripts.js';

/** A loaded script, with what it takes to go between its positions and indexes in its text. */
export interface ScriptText extends LoadedScript {
  readonly lineStarts: readonly number[];
}

const MAX_KNOWN_SCRIPTS = 64;
const known = new Map<string, ScriptText>();

/** The scripts of these ids, without those that V8 has collected. A miss visits every script, so ask for many at once. */
export function scriptTexts(scriptIds: readonly string[]): Map<string, ScriptText> {
  const found = new Map([...known].filter(([id]) => scriptIds.includes(id)));
  const missing = new Set(scriptIds.filter((id) => !found.has(id)));
  if (missing.size === 0) return found;

  const ids: string[] = [];
  const scripts = findLoadedScripts((_, id) => missing.has(id) && ids.push(id) > 0);
  ids.sort((a, b) => Number(b) - Number(a));
  for (const [index, { url, text }] of scripts.entries()) {
    const breaks = text.matchAll(/\r\n|[\n\r\u2028\u2029]/g);
    const lineStarts = [0, ...Array.from(breaks, (match) => match.index + match[0].length)];
    const script = { url: url || '<anonymous>', text, lineStarts };
    if (known.size >= MAX_KNOWN_SCRIPTS) known.clear();
    known.set(ids[index] ?? '', script);
    found.set(ids[index] ?? '', script);
  }
  return found;
}

/** The index in the text of a place that the inspector gave. */
export function offsetIn(script: ScriptText, { lineNumber, columnNumber = 0 }: Debugger.Location): number {
  return (script.lineStarts[lineNumber] ?? 0) + columnNumber;
}

/** The line and column, from 1, that a call site gives for an index in the text. */
export function placeIn({ lineStarts }: ScriptText, offset: number): { line: number; column: number } {
  const index = lastAtMost(lineStarts, offset);
  return { line: index + 1, column: offset - (lineStarts[index] ?? 0) + 1 };
}
